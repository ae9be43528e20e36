import { statSync } from "node:fs";
import { InputError, type Position, type Program } from "@backout/datalog/model";
import { realPathOf } from "@backout/datalog/text";
import type { Store } from "@backout/store";
import { inputsOf } from "../input-paths.js";

/** The files that must not be written. */
export interface Inputs {
  /** Its source files. */
  readonly program?: Program;
  /** Every fact, update and fault file that was read into it. */
  readonly store?: Store;
  /** Any others. */
  readonly inputs?: readonly string[];
}

export function refuseOverwriting(
  { program, store, inputs = [] }: Inputs,
  targets: readonly { readonly path: string | undefined; readonly position?: Position }[],
): void {
  const written = [...(program?.relations ?? []), ...(program?.rules ?? [])];
  const named = new Set([...inputs, ...written.map(({ position }) => position.file)]);
  const paths = new Set([...Array.from(named, realPathOf), ...(store === undefined ? [] : inputsOf(store))]);
  for (const { path, position } of targets) {
    if (path === undefined || !paths.has(realPathOf(path))) continue;
    // A terminal or /dev/null may be both read and written.
    if (statSync(path, { throwIfNoEntry: false })?.isFile() !== true) continue;
    throw new InputError({
      position,
      message: `${path} is an input, and writing would replace it`,
      mend: "Write to another folder, or under another file name.",
    });
  }
}
