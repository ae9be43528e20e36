import { InputError } from "@backout/core";
import type { Git } from "./git.js";

export interface End {
  /** What messages call it. */
  readonly name: string;
  /** Undefined for the working tree. */
  readonly commit: string | undefined;
}

export interface Range {
  readonly before: End & { readonly commit: string };
  readonly after: End;
}

export const DEEPEN =
  "This clone is shallow. Fetch the rest with `git fetch --unshallow`, or give actions/checkout `fetch-depth: 0`.";

/** `BASE`, `BASE..HEAD` or `BASE...HEAD`. As in git, a side that is left out beside the dots is `HEAD`. */
export async function resolveRange(git: Git, text: string): Promise<Range> {
  const [, left = text, dots, right] = /^(.*?)(\.\.\.?)(.*)$/s.exec(text) ?? [];
  const before = await endAt(git, left || "HEAD");
  if (dots === undefined) return { before, after: { name: "the working tree", commit: undefined } };
  const after = await endAt(git, right || "HEAD");
  if (dots === "..") return { before, after };
  const commit = await git.ask("merge-base", before.commit, after.commit);
  if (commit !== undefined) return { before: { name: `the merge base ${commit.slice(0, 10)}`, commit }, after };
  throw new InputError({
    message: `${before.name} and ${after.name} have no merge base`,
    mend: (await isShallow(git)) ? DEEPEN : `To compare them as they are, write ${before.name}..${after.name}.`,
  });
}

export async function isShallow(git: Git): Promise<boolean> {
  return (await git.line("rev-parse", "--is-shallow-repository")) === "true";
}

async function endAt(git: Git, name: string): Promise<Range["before"]> {
  const commit = await commitNamed(git, name);
  if (commit !== undefined) return { name, commit };
  const mend = (await commitNamed(git, `origin/${name}`))
    ? `Only the remote has it here: write origin/${name}.`
    : (await isShallow(git))
      ? `${DEEPEN} Another branch needs a \`git fetch\` of its own.`
      : "Check the name with `git log`, or bring the commit here with `git fetch`.";
  throw new InputError({ message: `unknown revision ${name}: the repository has no such commit`, mend });
}

async function commitNamed(git: Git, name: string): Promise<string | undefined> {
  if (name.startsWith("-") || name.startsWith("^")) return undefined;
  // In `:/text`, a suffix would be a part of the text.
  const object = name.includes(":") ? await git.ask("rev-parse", "--verify", "--quiet", name) : name;
  return object && git.ask("rev-parse", "--verify", "--quiet", `${object}^{commit}`);
}
