import { isAbsolute, relative } from "node:path";

/** A path from the top of a repository. Each character is one byte, since a name need not be UTF-8. */
export type TreePath = string;

export function bytesOf(text: string): string {
  return Buffer.from(text).toString("latin1");
}

export function textOf(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString();
}

/** Undefined for what lies outside `top`, and empty for `top` itself. */
export function pathWithin(top: string, absolute: string): TreePath | undefined {
  const way = relative(top, absolute);
  return way === ".." || way.startsWith("../") || isAbsolute(way) ? undefined : bytesOf(way);
}

/** The folders above a path, nearest first. */
export function* foldersOf(path: TreePath): Generator<TreePath> {
  for (let end = path.lastIndexOf("/"); end > 0; end = path.lastIndexOf("/", end - 1)) yield path.slice(0, end);
}
