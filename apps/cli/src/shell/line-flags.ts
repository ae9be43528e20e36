import { InputError } from "@backout/core";
import { InvalidArgumentError } from "commander";
import { limit } from "../flags/values.js";

/** The flags that any line of the shell may have, before or after its operand. */
export interface LineFlags {
  readonly json: boolean;
  readonly limit?: number;
}

/** A quoted text is matched only to be passed over. */
const FLAG = /"(?:[^"\\]|\\.)*"|(?<=^|\s)(?:'[^']*'|--json|--limit(?:(?:=|\s+)(?!--)(\S*))?)(?=\s|$)/g;

export function asksForJson(text: string): boolean {
  return Array.from(text.matchAll(FLAG)).some(([found]) => found === "--json");
}

/** The text without its flags, and the value of its last `--limit`. */
export function withoutFlags(text: string): { operand: string; limit?: number } {
  let most: number | undefined;
  const operand = text.replace(FLAG, (found, value = "") => {
    if (found.startsWith("--limit")) most = limitIn(value);
    return found.startsWith("--") ? "" : found;
  });
  return { operand: operand.trim(), limit: most };
}

function limitIn(text: string): number {
  try {
    return limit(text);
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
    throw new InputError({
      message: `--limit takes a whole number${text === "" ? "" : `, and not ${text}`}`,
      mend: "Say --limit 20, or --limit 0 for all.",
    });
  }
}
