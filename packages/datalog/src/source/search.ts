import { realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { SourceOptions } from "./read.js";

/** What `__FILE__` gives: absolute, and through all links. */
export function realPathOf(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return resolve(file);
  }
}

/** The folder in which a file really lies, spelled as in `file` unless a link leads elsewhere. */
export function folderOf(file: string): string {
  const real = dirname(realPathOf(file));
  return real === resolve(dirname(file)) ? dirname(file) : real;
}

/** Where an included file is sought if it is not in `folderOf(includer)`. Soufflé has no last resort beside a link. */
export function searchPath(includer: string, { includeDirs = [] }: SourceOptions): string[] {
  const isLinked = realPathOf(folderOf(includer)) !== realPathOf(dirname(includer));
  return [".", ...includeDirs, ...(isLinked ? [dirname(includer)] : [])];
}
