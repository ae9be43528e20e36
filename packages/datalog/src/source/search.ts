import { dirname, isAbsolute, join, resolve } from "node:path";
import { isFile, realPathOf } from "../text/paths.js";
import type { SourceOptions } from "./read.js";

/** The folder in which a file really lies, spelled as in `file` unless a link leads elsewhere. */
export function folderOf(file: string): string {
  const real = dirname(realPathOf(file));
  return real === resolve(dirname(file)) ? dirname(file) : real;
}

/** Where an included file is sought if it is not in `folderOf(includer)`. Soufflé has no last resort beside a link. */
export function searchPath(includer: string, { includeDirs = [], root }: SourceOptions): string[] {
  const isLinked = realPathOf(folderOf(includer)) !== realPathOf(dirname(includer));
  const folders = [".", ...includeDirs].map((folder) => (root === undefined ? folder : join(root, resolve(folder))));
  return [...folders, ...(isLinked ? [dirname(includer)] : [])];
}

/** The file that `includer` means by this name, if there is one. */
export function findInclude(name: string, includer: string, options: SourceOptions): string | undefined {
  const folders = [folderOf(includer), ...searchPath(includer, options)];
  return (isAbsolute(name) ? [name] : folders.map((folder) => join(folder, name))).find((path) => {
    options.onInclude?.(path);
    return isFile(path);
  });
}
