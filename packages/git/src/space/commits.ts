import { InputError } from "@backout/core";
import type { Ends } from "../repository/ends.js";
import { DEEPEN, isShallow } from "../repository/range.js";
import { flatten } from "../repository/submodules.js";
import type { Tree } from "../repository/trees.js";
import { type Grouping, groupsByPath, pathsOf, type SourceGroup } from "./grouping.js";
import { changedLines, type Piece, piecesBetween } from "./pieces.js";

/** A commit, or what is not committed yet, by the ids of two trees. */
interface Step {
  readonly label: string;
  readonly commit?: string;
  readonly from: string;
  readonly to: string;
}

interface Commit {
  readonly id: string;
  readonly parents: readonly string[];
  readonly subject: string;
}

/** The groups are oldest first, and are undone as `git revert` would, newest first. */
export async function groupCommits(ends: Ends): Promise<Grouping> {
  const steps = await stepsOf(ends);
  const groups: SourceGroup[] = [];
  for (const { label, commit, from, to } of steps)
    groups.push({ label, commit, pieces: await piecesBetween(ends.trees, from, to) });
  const byPath = groupsByPath(groups);
  const marks = groups.map(({ pieces }) => new Set(pieces.flatMap(marksOf)));
  return {
    unit: "commit",
    groups,
    async treeWithout(undone): Promise<Tree | undefined> {
      if (undone.length === steps.length) return ends.before;
      const id = await reverted(
        ends,
        undone.map((at) => steps[at]),
      );
      return id === undefined ? undefined : { id, files: await ends.trees.filesOf(id) };
    },
    ownersOf(piece) {
      const touching = [...new Set(pathsOf(piece).flatMap((path) => byPath.get(path) ?? []))];
      const own = marksOf(piece);
      const sharing = touching.filter((at) => own.some((mark) => marks[at].has(mark)));
      return sharing.length > 0 ? sharing : touching;
    },
  };
}

/** The lines that tell a piece from others. */
function marksOf(piece: Piece): string[] {
  return (["before", "after"] as const).flatMap((side) =>
    changedLines(piece, side).flatMap((line) => (/\w/.test(line) ? [`${side} ${line}`] : [])),
  );
}

/** The commits that are no merges, unless a merge has changes of its own. Then they are one line of descent, merges included. */
async function stepsOf(ends: Ends): Promise<Step[]> {
  const { trees, range } = ends;
  const { git } = trees.repository;
  const [base, head] = [range.before.commit, range.after.commit ?? (await git.line("rev-parse", "HEAD"))];
  if (base === undefined || (await git.ask("merge-base", "--is-ancestor", base, head)) === undefined) {
    throw new InputError({
      message: `${range.before.name} is no ancestor of ${range.after.name}, so no commits lead from one to the other`,
      mend: (await isShallow(git)) ? DEEPEN : "Start at their merge base, with three dots, or use --by hunk.",
    });
  }
  const treeIds = new Map([[base, ends.before.id]]);
  const treeOf = async (commit: string): Promise<string> => {
    if (!treeIds.has(commit))
      treeIds.set(commit, (await trees.write((await flatten(trees, await trees.filesOf(commit))).files)).id);
    return treeIds.get(commit) as string;
  };
  const stepsAlong = async (commits: readonly Commit[]): Promise<Step[]> => {
    const steps: Step[] = [];
    for (const { id, parents, subject } of commits) {
      const from = parents.length > 0 ? await treeOf(parents[0]) : (await trees.write(new Map())).id;
      steps.push({ label: `${id.slice(0, 10)} ${subject}`, commit: id, from, to: await treeOf(id) });
    }
    steps.push({ label: "uncommitted changes", from: await treeOf(head), to: ends.after.id });
    return steps.filter(({ from, to }) => from !== to);
  };
  const all = await commitsIn(ends, `${base}..${head}`);
  const plain = all.filter(({ parents }) => parents.length < 2);
  const steps = await stepsAlong(plain);
  if (plain.length === all.length || (await reverted(ends, steps)) === ends.before.id) return steps;
  return stepsAlong(lineOfDescent(await commitsIn(ends, "--ancestry-path", `${base}..${head}`), base, head));
}

/** Oldest first. */
async function commitsIn({ trees }: Ends, ...which: string[]): Promise<Commit[]> {
  const words = ["rev-list", "--topo-order", "--reverse", "--encoding=UTF-8", "--format=%H %P%x09%s", ...which];
  const lines = (await trees.repository.git.line(...words)).split("\n");
  return lines.flatMap((line) => {
    const [, ids, subject] = /^([\da-f ]+)\t(.*)/s.exec(line) ?? [];
    const [id, ...parents] = ids?.trim().split(" ") ?? [];
    return id === undefined ? [] : [{ id, parents, subject }];
  });
}

/** Each commit keeps only the parent that leads to `base`. */
function lineOfDescent(descendants: readonly Commit[], base: string, head: string): Commit[] {
  const byId = new Map(descendants.map((commit) => [commit.id, commit]));
  const line: Commit[] = [];
  for (let commit = byId.get(head); commit !== undefined; ) {
    const parent = commit.parents.find((id) => id === base || byId.has(id)) as string;
    line.push({ ...commit, parents: [parent] });
    commit = byId.get(parent);
  }
  return line.reverse();
}

/** The id of the tree that is left, or undefined for a conflict. */
async function reverted({ trees, after }: Ends, steps: readonly Step[]): Promise<string | undefined> {
  let tree = after.id;
  for (const { from, to } of steps.toReversed()) {
    if (tree === to) {
      tree = from;
      continue;
    }
    const base = await trees.commit(to);
    const sides = [await trees.commit(tree, base), await trees.commit(from, base)];
    const { code, output, errors } = await trees.plain.attempt(["merge-tree", "--write-tree", ...sides]);
    if (code === 1) return undefined;
    if (code !== 0) {
      const mend = "--by commit needs git 2.38 or later.";
      throw new InputError({ message: `git merge-tree failed: ${errors.split("\n")[0]}`, mend });
    }
    tree = output.toString().trim();
  }
  return tree;
}
