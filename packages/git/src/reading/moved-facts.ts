import { basename, join } from "node:path";
import { InputError } from "@backout/core";
import { type Ends, userPath } from "../repository/ends.js";
import { type TreePath, textOf } from "../repository/paths.js";

/** A fact file that the state before lacks where the question names it. */
export interface Missing {
  readonly path: TreePath;
  /** From the folder of the facts. */
  readonly name: TreePath;
}

/**
 * The folder that these files were in before the change, if they have moved together. Git sees a rename only where half
 * of a file is left, and may pair up any two that are alike, so it decides only between folders that have the same names.
 */
export function formerFolder(ends: Ends, missing: readonly Missing[]): string | undefined {
  const byBase = new Map<string, Missing[]>();
  for (const file of missing) byBase.set(basename(file.name), [...(byBase.get(basename(file.name)) ?? []), file]);
  const scores = new Map<TreePath, number>();
  for (const { before, after } of ends.changes) {
    if (before === undefined || before.path === after?.path) continue;
    for (const { path, name } of byBase.get(basename(before.path)) ?? []) {
      if (!`/${before.path}`.endsWith(`/${name}`)) continue;
      const folder = before.path.slice(0, -name.length);
      scores.set(folder, (scores.get(folder) ?? 0) + (after?.path === path ? 2 : 1));
    }
  }
  const [best, second] = [...scores].sort(([, a], [, b]) => b - a);
  if (best === undefined) return undefined;
  if (best[1] !== second?.[1]) return join(ends.trees.repository.top, textOf(best[0]));
  const [one, other] = [best, second].map(([folder]) => userPath(ends, folder) || ".");
  throw new InputError({
    message: `${ends.range.before.name} has no ${userPath(ends, missing[0].path)}, and the facts may have moved from ${one} or from ${other}`,
    mend: "Move the facts in a commit of their own, and compare with that.",
  });
}

/** What git takes a file of the state after to have been called before. */
export function formerPath({ changes, trees }: Ends, path: TreePath | undefined): string | undefined {
  const former = changes.find(({ after }) => after !== undefined && after.path === path)?.before?.path;
  return former === undefined ? undefined : join(trees.repository.top, textOf(former));
}
