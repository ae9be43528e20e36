import { relative } from "node:path";
import { hasNewLfsObject, type Target, targetsOf } from "../repository/applying.js";
import { changedFiles, patchBetween } from "../repository/diff.js";
import { type Ends, userPath } from "../repository/ends.js";
import type { Patching } from "./exact-patch.js";

const ONLY_HERE =
  "The patch works only in this clone: it points to new contents of a file in Git LFS, which no other has. Elsewhere, run backout again.";

export interface Patch {
  /** What `git apply` takes. It is empty where there is nothing to undo. */
  readonly bytes: Buffer;
  /** The top of the repository, if it has to be applied there: git passes over the files outside its working folder. */
  readonly applyIn?: string;
  /** Each takes a `git apply` of its own. */
  readonly targets: readonly Target[];
  readonly note?: string;
}

export async function patchOf(ends: Ends, { from, to, note }: Patching): Promise<Patch> {
  const { trees } = ends;
  const paths = (await changedFiles(trees, from.id, to.id)).flatMap(({ before, after }) =>
    [before ?? [], after ?? []].flat(),
  );
  const top = relative(".", trees.repository.top);
  const isInside = /^(\.\.(\/|$))*$/.test(top) && paths.every(({ path }) => !userPath(ends, path).startsWith("../"));
  const bytes = await patchBetween(trees, from.id, to.id);
  const notes = [note ?? [], (await hasNewLfsObject(ends, bytes, to)) ? ONLY_HERE : []].flat();
  return {
    bytes,
    applyIn: isInside ? undefined : top,
    targets: await targetsOf(ends, bytes),
    note: notes.join(" ") || undefined,
  };
}
