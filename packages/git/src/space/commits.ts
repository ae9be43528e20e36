import { invertedIndex } from "../inverted-index.js";
import type { Ends } from "../repository/ends.js";
import { flatten } from "../repository/submodules.js";
import { MODE } from "../repository/trees.js";
import type { Derived } from "./derived.js";
import type { Grouping, SourceGroup } from "./grouping.js";
import { commitsIn, descentOf, type LoggedCommit, lineOfDescent } from "./history.js";
import { marksOf } from "./lines.js";
import { type Piece, pathsOf, piecesBetween } from "./pieces.js";
import { foundationsOf, Reverts, type Step } from "./reverts.js";

/** The groups are oldest first, and are undone as `git revert` would, newest first. */
export async function groupCommits(ends: Ends, derived: Derived | undefined): Promise<Grouping> {
  const { trees, after } = ends;
  const before = derived ? await trees.write(derived.joined(ends.before.files, after.files)) : ends.before;
  const { steps, reverts } = await stepsOf(ends, before.id, derived);
  const indexBy = (keys: (piece: Piece) => string[]): Map<string, number[]> =>
    invertedIndex(steps.map(({ pieces }) => new Set(pieces.flatMap(keys))));
  const [byPath, byMark] = [indexBy(pathsOf), indexBy(marksOf)];
  const foundations = foundationsOf(steps);
  const dependents = steps.map((): number[] => []);
  for (const [step, own] of foundations.entries()) for (const earlier of own) dependents[earlier].push(step);
  return {
    unit: "commit",
    groups: steps,
    treeWithout: async (undone) => (undone.length === steps.length ? before : reverts.treeWithout(undone)),
    ownersOf(piece) {
      const telling = marksOf(piece).filter((mark) => /\0\w+ .*\w/.test(mark));
      const sharing = telling.flatMap((mark) => byMark.get(mark) ?? []);
      return [...new Set(sharing.length > 0 ? sharing : pathsOf(piece).flatMap((path) => byPath.get(path) ?? []))];
    },
    completed(mix, verb) {
      const reached = new Set(mix);
      for (const step of reached)
        for (const other of (verb === "rollback" ? dependents : foundations)[step]) reached.add(other);
      return [...reached];
    },
  };
}

/** The commits that are no merges, unless a merge has changes of its own. Then they are one line of descent, merges included. */
async function stepsOf(
  ends: Ends,
  beforeId: string,
  derived: Derived | undefined,
): Promise<{ steps: (Step & SourceGroup)[]; reverts: Reverts }> {
  const { trees, after } = ends;
  const { base, head } = await descentOf(ends);
  const all = await commitsIn(ends, `${base}..${head}`);
  const ownIds = new Map(all.map(({ id, tree }) => [id, tree]));
  const treeIds = new Map([[base, beforeId]]);
  // In every step the derived files are those of the state after, so none changes them.
  const readTree = async (commit: string): Promise<string> => {
    const own = await trees.filesOf(commit);
    const isPlain = !derived && ![...own.values()].some(({ mode }) => mode === MODE.submodule);
    if (isPlain && ownIds.has(commit)) return ownIds.get(commit) as string;
    const { files } = await flatten(trees, own);
    return (await trees.write(derived?.joined(files, after.files) ?? files)).id;
  };
  const treeOf = async (commit: string): Promise<string> => {
    if (!treeIds.has(commit)) treeIds.set(commit, await readTree(commit));
    return treeIds.get(commit) as string;
  };
  const along = async (commits: readonly LoggedCommit[]): ReturnType<typeof stepsOf> => {
    const steps: (Step & SourceGroup)[] = [];
    const add = async (from: string, to: string, label: string, commit?: string): Promise<void> => {
      if (from !== to) steps.push({ label, commit, from, to, pieces: await piecesBetween(trees, from, to) });
    };
    for (const { id, parents, subject } of commits) {
      const from = parents.length > 0 ? await treeOf(parents[0]) : (await trees.write(new Map())).id;
      await add(from, await treeOf(id), `${id.slice(0, 10)} ${subject}`, id);
    }
    await add(await treeOf(head), after.id, "uncommitted changes");
    return { steps, reverts: new Reverts(trees, after, steps) };
  };
  const plain = all.filter(({ parents }) => parents.length < 2);
  const found = await along(plain);
  if (plain.length === all.length) return found;
  const left = await found.reverts.treeWithout([...found.steps.keys()]);
  return "id" in left && left.id === beforeId ? found : along(await lineOfDescent(ends, base, head));
}
