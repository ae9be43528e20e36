import { homedir } from "node:os";
import { InputError } from "@backout/core";

/** The file that a command names. No system shell has seen it, so its quotes and its `~` are still there. */
export function pathIn(operand: string): string {
  const [, quote, inner] = /^(["'])(.+)\1$/.exec(operand) ?? [];
  if (quote !== undefined && !inner.includes(quote)) return inner;
  if (/^["'>|]|^-$|(?:^|\s)--?[a-z]/i.test(operand)) {
    throw new InputError({
      message: `${operand} is not one path`,
      mend: "Give only the path. If all of this is its name, put it in quotes.",
    });
  }
  return operand.replace(/^~(?=\/|$)/, () => homedir());
}
