import { join } from "node:path";
import type { Ends } from "./ends.js";
import type { Git } from "./git.js";
import type { Tree } from "./trees.js";
import { withIndexCopy } from "./working-tree.js";

/** What `git apply` is to change. */
export type Target = "index" | "working tree";

const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\n/;
const NEW_LFS_OBJECT = /^\+oid sha256:[\da-f]{64}$/m;

/**
 * Where a commit is being made, a patch has to reach the index, and the working tree if that still has the same lines. Under
 * `git commit -a` a hook sees an index that goes with the refused commit, so the lasting one is asked.
 */
export async function targetsOf({ trees, range }: Ends, patch: Buffer): Promise<Target[]> {
  const { repository, asUser } = trees;
  if (patch.length === 0 || !(range.after.source === "index" || repository.isInHook)) return ["working tree"];
  const takes = async (git: Git, ...flags: string[]): Promise<boolean> =>
    (await git.attempt(["apply", "--check", "--whitespace=nowarn", ...flags], patch)).code === 0;
  const lasting = repository.isInHook ? join(repository.gitDir, "index") : repository.index;
  const git = withIndexCopy(asUser, lasting);
  if (!(await takes(git, "--cached"))) return ["working tree"];
  return (await takes(git)) ? ["index", "working tree"] : ["index"];
}

/** A patch has only the pointer to a file in LFS. Contents that no commit has are stored in this clone alone. */
export async function hasNewLfsObject({ trees, before, after }: Ends, patch: Buffer, to: Tree): Promise<boolean> {
  if (!NEW_LFS_OBJECT.test(patch.toString("latin1"))) return false;
  const known = new Set([before, after].flatMap(({ files }) => Array.from(files.values(), ({ id }) => id)));
  const made = await trees.read([...to.files.values()].flatMap(({ id }) => (known.has(id) ? [] : [id])));
  return made.some((content) => LFS_POINTER.test(content.toString("latin1", 0, 64)));
}
