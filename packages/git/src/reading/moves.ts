import { join, relative, resolve } from "node:path";
import type { LineOrigins, MovedFile, Moves } from "@backout/core";
import { countWhile } from "../bisection.js";
import { changedFiles, type Hunk, hunksByContents } from "../repository/diff.js";
import { pathWithin, type TreePath, textOf } from "../repository/paths.js";
import type { Tree } from "../repository/trees.js";
import type { Reader } from "./reader.js";
import { startOf } from "./script.js";

/** What has become of the files and lines of the state before, in another tree. */
export async function movesTo({ ends, extractor }: Reader, tree: Tree): Promise<Moves> {
  const { trees, before } = ends;
  const { top } = trees.repository;
  const changes = tree.id === ends.after.id ? ends.changes : await changedFiles(trees, before.id, tree.id);
  // Facts may name a file from where they are made, from the working folder or from the top, or by an absolute path.
  const folders = [...new Set([startOf(extractor?.command.text ?? ""), process.cwd(), top])];
  const checkout = extractor?.runner.checkout.folder;
  const spellingsOf = (path: TreePath): string[] => [
    ...folders.map((folder) => relative(folder, join(top, textOf(path)))).flatMap((way) => [way, `./${way}`]),
    ...[top, checkout ?? []].flat().map((root) => join(root, textOf(path))),
  ];
  const named = new Map<string, TreePath | undefined>();
  const fileNamed = (symbol: string): TreePath | undefined => {
    if (named.has(symbol)) return named.get(symbol);
    const paths = folders.map((folder) => resolve(folder, symbol));
    const path = paths
      .flatMap((it) => (checkout && pathWithin(checkout, it)) ?? pathWithin(top, it) ?? [])
      .find((it) => before.files.has(it) || tree.files.has(it));
    named.set(symbol, path);
    return path;
  };
  let hunks: Promise<Map<string, Hunk[]>> | undefined;
  const files = changes.flatMap(({ before: old, after: now }): MovedFile[] => {
    if (old === undefined || now === undefined) return [];
    const lines = async (): Promise<LineOrigins> => {
      if (old.id === now.id) return originsBy([]);
      hunks ??= hunksByContents(trees, before.id, tree.id);
      return originsBy((await hunks).get(`${old.id}..${now.id}`) ?? []);
    };
    const renamed = spellingsOf(now.path);
    return spellingsOf(old.path).flatMap((path, at) =>
      fileNamed(path) === old.path ? [{ before: path, after: renamed[at], lines }] : [],
    );
  });
  return { files, isPath: (symbol) => fileNamed(symbol) !== undefined, areFactsFresh: extractor !== undefined };
}

function originsBy(hunks: readonly Hunk[]): LineOrigins {
  return (side, line) => {
    const hunk = hunks[countWhile(hunks, (it) => it[side].start < line) - 1];
    if (hunk === undefined) return { line };
    const { start, end } = hunk[side];
    return line > end ? { line: line - end + hunk.before.end } : { line: hunk.before.start + 1, offset: line - start };
  };
}
