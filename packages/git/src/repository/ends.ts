import { join, relative } from "node:path";
import type { Diagnostic } from "@backout/core";
import { changedFiles, type FileChange, type Side } from "./diff.js";
import { type TreePath, textOf } from "./paths.js";
import type { End, Range } from "./range.js";
import { flatten } from "./submodules.js";
import type { Files, Tree, Trees } from "./trees.js";
import { stagedFiles, type Untracked, workingFiles } from "./working-tree.js";

/** The two states of the repository that an update lies between. */
export interface Ends extends Readonly<Record<Side, Tree>> {
  readonly trees: Trees;
  readonly range: Range;
  readonly changes: readonly FileChange[];
}

export async function readEnds(
  trees: Trees,
  range: Range,
  untracked: Untracked | undefined,
  warn: ((warning: Diagnostic) => void) | undefined,
): Promise<Ends> {
  const filesAt = ({ source }: End): Promise<Files> => {
    if (source === "index") return stagedFiles(trees);
    return source === "working tree" ? workingFiles(trees, untracked) : trees.filesOf(source.id);
  };
  const old = await flatten(trees, await filesAt(range.before));
  const now = await flatten(trees, await filesAt(range.after));
  if (trees.repository.isInHook && range.after.source === "working tree") {
    warn?.({
      message: "the state after is the working tree, and git commits the index",
      mend: "In a pre-commit hook, give --staged.",
    });
  }
  for (const path of new Set([...old.absent.keys(), ...now.absent.keys()])) {
    if (old.absent.get(path) === now.absent.get(path)) continue;
    warn?.({
      message: `the submodule ${textOf(path)} has changed, but it is not cloned, so it is left out`,
      mend: "If the analysis reads it, run `git submodule update --init --recursive`.",
    });
  }
  const [before, after] = [await trees.write(old.files), await trees.write(now.files)];
  return {
    trees,
    range,
    before,
    after,
    changes: before.id === after.id ? [] : await changedFiles(trees, before.id, after.id),
  };
}

/** A file of the repository as positions name it: from the working folder. */
export function userPath({ trees }: Pick<Ends, "trees">, path: TreePath): string {
  return relative(".", join(trees.repository.top, textOf(path)));
}
