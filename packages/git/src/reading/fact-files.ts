import type { InputFiles } from "@backout/core/internal";
import type { Ends } from "../repository/ends.js";
import type { Mirror } from "./mirror.js";
import { type ProgramAt, requireUnchanged } from "./program.js";

/** A program that compiles, with the files that it reads. */
export interface Compiled extends ProgramAt {
  readonly inputs: InputFiles;
}

export interface FactFiles {
  /** In the mirror. */
  readonly folder: string;
  /** The real paths of the files that the programs read, whether or not they are there. */
  readonly files: readonly string[];
  /** Those that git has at an end but not in this tree, and that the tree's own program reads. They count as empty. */
  readonly blank: readonly string[];
}

/** Brings into a mirror the facts that its own program reads, and those that the programs of other trees do. */
export async function fetchFacts(
  ends: Ends,
  mirror: Mirror,
  own: Compiled,
  others: readonly Compiled[],
): Promise<FactFiles> {
  const { folder, fixed } = own.inputs;
  for (const path of fixed) requireUnchanged(ends, mirror, path);
  const paths = [own, ...others].flatMap(({ inputs }) => inputs.files.map(({ path }) => path));
  const [real, ...files] = await mirror.fetch([folder, ...paths], "link");
  const isKnown = (file: string): boolean =>
    [ends.before, ends.after].some((tree) => tree.files.has(mirror.treePath(file) ?? ""));
  const blank = files.slice(0, own.inputs.files.length).filter((file) => !mirror.files.has(file) && isKnown(file));
  for (const file of blank) mirror.put(file, file.endsWith(".json") ? "[]" : "");
  return { folder: mirror.place(real), files: [...new Set(files)], blank };
}
