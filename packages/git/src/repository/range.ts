import { type Diagnostic, InputError } from "@backout/core";
import type { Git } from "./git.js";

export interface End {
  /** What messages call it. */
  readonly name: string;
  /** Where its files are: the id of a commit or a tree, or else the index or the working tree. */
  readonly source: { readonly id: string } | "index" | "working tree";
  /** Undefined for all but a commit. */
  readonly commit?: string;
}

export interface Range {
  readonly before: End;
  readonly after: End;
}

export const DEEPEN =
  "This clone is shallow. Fetch the rest with `git fetch --unshallow`, or give actions/checkout `fetch-depth: 0`.";

const INDEX: End = { name: "the index", source: "index" };
const WORKING_TREE: End = { name: "the working tree", source: "working tree" };

/**
 * `BASE`, `BASE..HEAD` or `BASE...HEAD`. As in git, a side that is left out beside the dots is `HEAD`. With `isStaged`, the
 * index takes the place of the working tree, or of `HEAD`.
 */
export async function resolveRange(
  git: Git,
  text: string,
  isStaged: boolean,
  warn?: (warning: Diagnostic) => void,
): Promise<Range> {
  const [, left = text, dots, right] = /^(.*?)(\.\.\.?)(.*)$/s.exec(text) ?? [];
  const head = await idOf(git, "HEAD", "commit");
  const before = await endAt(git, left || "HEAD", head === undefined && dots === undefined);
  const named = dots === undefined ? undefined : await endAt(git, right || "HEAD", false);
  if (isStaged && named !== undefined && named.commit !== head) {
    throw new InputError({
      message: `--staged and ${named.name} both name the state after`,
      mend: `Write --git ${before.name} --staged, or leave out --staged.`,
    });
  }
  const after = isStaged ? INDEX : (named ?? WORKING_TREE);
  // What is not committed goes on from HEAD, and a tree is taken to do so too.
  const tip = named?.commit ?? head;
  const fork = before.commit && tip && (await git.ask("merge-base", before.commit, tip));
  if (dots === "...") {
    if (!fork) throw await noMergeBase(git, before, named ?? after);
    return { before: { name: `the merge base ${fork.slice(0, 10)}`, source: { id: fork }, commit: fork }, after };
  }
  if (fork && fork !== before.commit) {
    const better = named || isStaged ? `${before.name}...${named?.name ?? "HEAD"}` : fork.slice(0, 10);
    warn?.({
      message: `${before.name} has commits that ${named?.commit ? named.name : "HEAD"} lacks, so the change also takes back all that they did`,
      mend: `To start at the merge base, write --git ${better}.`,
    });
  }
  return { before, after };
}

export async function isShallow(git: Git): Promise<boolean> {
  return (await git.line("rev-parse", "--is-shallow-repository")) === "true";
}

async function noMergeBase(git: Git, before: End, after: End): Promise<InputError> {
  const mayBeCut = before.commit !== undefined && (await isShallow(git));
  return new InputError({
    message: `${before.name} and ${after.name} have no merge base`,
    mend: mayBeCut ? DEEPEN : `To compare them as they are, write ${before.name}..${after.name}.`,
  });
}

/** Where `isUnborn`, there is no commit yet, and `HEAD` has no files. */
async function endAt(git: Git, name: string, isUnborn: boolean): Promise<End> {
  const commit = await idOf(git, name, "commit");
  const id =
    commit ??
    (isUnborn && name === "HEAD"
      ? await git.line("hash-object", "-t", "tree", "--stdin")
      : await idOf(git, name, "tree"));
  if (id !== undefined) return { name, source: { id }, commit };
  const mend = (await idOf(git, `origin/${name}`, "commit"))
    ? `Only the remote has it here: write origin/${name}.`
    : (await isShallow(git))
      ? `${DEEPEN} Another branch needs a \`git fetch\` of its own.`
      : "Check the name with `git log`, or bring the commit here with `git fetch`.";
  throw new InputError({ message: `unknown revision ${name}: the repository has no such commit or tree`, mend });
}

async function idOf(git: Git, name: string, type: "commit" | "tree"): Promise<string | undefined> {
  if (name.startsWith("-") || name.startsWith("^")) return undefined;
  // In `:/text`, a suffix would be a part of the text.
  const object = name.includes(":") ? await git.ask("rev-parse", "--verify", "--quiet", name) : name;
  return object && git.ask("rev-parse", "--verify", "--quiet", `${object}^{${type}}`);
}
