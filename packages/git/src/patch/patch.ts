import { relative } from "node:path";
import { changedFiles, patchBetween } from "../repository/diff.js";
import { type Ends, userPath } from "../repository/ends.js";
import type { Patching } from "./exact-patch.js";

export interface Patch {
  /** What `git apply` takes. It is empty where there is nothing to undo. */
  readonly bytes: Buffer;
  /** The top of the repository, if it has to be applied there: git passes over the files outside its working folder. */
  readonly applyIn?: string;
  readonly note?: string;
}

export async function patchOf(ends: Ends, { from, to, note }: Patching): Promise<Patch> {
  const { trees } = ends;
  const paths = (await changedFiles(trees, from.id, to.id)).flatMap(({ before, after }) =>
    [before ?? [], after ?? []].flat(),
  );
  const top = relative(".", trees.repository.top);
  const isInside = /^(\.\.(\/|$))*$/.test(top) && paths.every(({ path }) => !userPath(ends, path).startsWith("../"));
  return { bytes: await patchBetween(trees, from.id, to.id), applyIn: isInside ? undefined : top, note };
}
