/** The commits between the two ends. */
import { InputError } from "@backout/core";
import type { Ends } from "../repository/ends.js";
import { DEEPEN, isShallow } from "../repository/range.js";

export interface Commit {
  readonly id: string;
  readonly subject: string;
  /** The name, as the mailmap gives it. */
  readonly author: string;
  /** When it was written, in ISO 8601. */
  readonly date: string;
}

export interface LoggedCommit extends Commit {
  readonly tree: string;
  readonly parents: readonly string[];
}

/** The state after is `head`, or has been made from it. */
export interface Bounds {
  readonly base: string;
  readonly head: string;
}

/** Undefined where the state before is no commit. */
export async function boundsOf({ trees, range }: Ends): Promise<Bounds | undefined> {
  const base = range.before.commit;
  const head = range.after.commit ?? (await trees.repository.git.ask("rev-parse", "--verify", "--quiet", "HEAD"));
  return base === undefined || head === undefined ? undefined : { base, head };
}

/** Throws unless commits lead from one end to the other. */
export async function descentOf(ends: Ends): Promise<Bounds> {
  const [{ git }, { before, after }, bounds] = [ends.trees.repository, ends.range, await boundsOf(ends)];
  if (bounds && (await git.ask("merge-base", "--is-ancestor", bounds.base, bounds.head)) !== undefined) return bounds;
  throw new InputError({
    message: `${before.name} is no ancestor of ${after.name}, so no commits lead from one to the other`,
    mend: (await isShallow(git)) ? DEEPEN : "Start at their merge base, with three dots, or use --by hunk.",
  });
}

/** Oldest first. */
export async function commitsIn({ trees }: Ends, ...which: string[]): Promise<LoggedCommit[]> {
  const format = "--format=%H %T %aI %P%x00%aN%x00%s";
  const log = await trees.repository.git.line(
    "rev-list",
    "--topo-order",
    "--reverse",
    "--encoding=UTF-8",
    format,
    ...which,
  );
  return log.split("\n").flatMap((line) => {
    const [words, author, subject] = line.split("\0");
    const [id, tree, date, ...parents] = words.trim().split(" ");
    return author === undefined ? [] : [{ id, subject, author, date, tree, parents }];
  });
}

/** Each commit keeps only the parent that leads to `base`. */
export async function lineOfDescent(ends: Ends, base: string, head: string): Promise<LoggedCommit[]> {
  const byId = new Map((await commitsIn(ends, "--ancestry-path", `${base}..${head}`)).map((it) => [it.id, it]));
  const line: LoggedCommit[] = [];
  for (let commit = byId.get(head); commit !== undefined; ) {
    const parent = commit.parents.find((id) => id === base || byId.has(id)) as string;
    line.push({ ...commit, parents: [parent] });
    commit = byId.get(parent);
  }
  return line.reverse();
}
