/** Models that go by guesses, and so prove nothing. */
import type { FaultList } from "@backout/core";
import { bisect, type Mix, type Model, passes, type Search, without } from "@backout/repair";
import type { BuildDependencies } from "../guess/build-dependencies.js";
import type { Guide } from "../guess/guide.js";
import type { Tree } from "../repository/trees.js";
import type { Grouping } from "../space/grouping.js";
import type { Analysis } from "./judge.js";

/** Trials in a row that may bring no progress before the guesses are given up. */
const MOST_MISSES = 4;
/** Two hunks with no more lines than this between them are printed as one. */
const SHARED_CONTEXT = 6;
/** Among so few groups that do not build alone, every pair is tried. */
const MOST_PAIRED = 4;
/** How often a drop that does not build takes more groups along. */
const MOST_JOINED = 3;

/** A search among hunks, files or commits, with what its models go by. */
export interface Inquiry {
  readonly search: Search<Tree | undefined, FaultList>;
  readonly grouping: Grouping;
  readonly analysis: Analysis;
  readonly guide: Guide;
  readonly dependencies: BuildDependencies;
}

/** Grows a guess until it passes, and bisects that. */
export async function* byGuesses(inquiry: Inquiry, first: Mix): Model<FaultList> {
  const guessed = yield* followGuesses(inquiry, first);
  const passing = guessed ?? (yield* widen(inquiry, first.length));
  if (passing) yield* bisect(inquiry.guide.ranked(without(passing, inquiry.search.forced)), guessed !== undefined);
}

/** A mix that does not build takes in the groups that it seems to need. The facts of one that has faults give the next guess. */
async function* followGuesses(inquiry: Inquiry, first: Mix): Model<FaultList, Mix | undefined> {
  const { search, analysis, guide, dependencies } = inquiry;
  let mix = [...new Set([...search.forced, ...first])];
  let fewest = Number.POSITIVE_INFINITY;
  for (let misses = 0, breaks = 0; misses < MOST_MISSES && mix.length > 0; ) {
    let next: Mix = [];
    const spent = analysis.count;
    const verdict = yield* analysis.propose(mix, async (problem, tree) => {
      if (search.space.verb === "rollback") next = without((await guide.guess(problem, tree)).groups, mix);
    });
    if (verdict.kind === "passes") return mix;
    if (verdict.kind === "fails") {
      misses = verdict.faults.count < fewest ? 0 : misses + 1;
      fewest = Math.min(fewest, verdict.faults.count);
    } else {
      // A conflict of commits has cost no extraction.
      const isFree = analysis.count === spent;
      next = dependencies.needed(mix, verdict.reason, mix, without(search.allowed, mix), isFree ? 1 : 2 ** breaks++);
      if (!isFree) misses++;
    }
    if (next.length === 0) break;
    mix = [...mix, ...next];
  }
  return undefined;
}

/** Tries ever more of the likeliest groups, as far as anything speaks for them, and then all. */
async function* widen({ search: { allowed }, guide }: Inquiry, from: number): Model<unknown, Mix | undefined> {
  const suspects = guide.ranked(allowed).filter((group) => guide.scores.has(group));
  for (let size = 2 * Math.max(1, from); size < 2 * suspects.length && 2 * size <= allowed.length; size *= 4)
    if (yield* passes(suspects.slice(0, size))) return suspects.slice(0, size);
  return (yield* passes(allowed)) ? allowed : undefined;
}

/** What a passing mix may do without. It is read lazily, since the later drops depend on how the single ones came out. */
export function* dropsFrom({ search, grouping, guide, dependencies }: Inquiry, mix: Mix): Generator<Mix> {
  for (const group of guide.ranked(mix).reverse()) yield [group];
  yield* printedHunks(grouping, mix);
  const errorsWithout = (dropped: Mix): string | undefined => {
    const verdict = search.verdictOn(without(mix, dropped));
    return verdict && "reason" in verdict ? verdict.reason : undefined;
  };
  // Groups that only build together may be needed by nothing but each other.
  const bound = mix.filter((group) => errorsWithout([group]) !== undefined);
  for (const group of bound) {
    const dropped = [group];
    for (let tries = 0; tries < MOST_JOINED; tries++) {
      const [rest, errors] = [without(mix, dropped), errorsWithout(dropped)];
      if (errors === undefined) break;
      const more = dependencies.needed([...search.forced, ...rest], errors, dropped, rest, 2 ** tries);
      // A group that the faults need by itself cannot go with them.
      if (more.length === 0 || without(more, bound).length > 0) break;
      dropped.push(...more);
      yield dropped;
    }
  }
  if (bound.length <= MOST_PAIRED) yield* bound.flatMap((one, at) => bound.slice(at + 1).map((other) => [one, other]));
}

/** The runs of a mix that a patch shows as one hunk. */
function printedHunks({ unit, groups }: Grouping, mix: Mix): Mix[] {
  if (unit !== "hunk") return [];
  const runs: number[][] = [];
  for (const [at, group] of mix.entries()) {
    const [last, piece] = [mix[at - 1], group].map((it) => groups[it]?.pieces[0]);
    const isJoined =
      last?.file === piece.file &&
      last.kind === "lines" &&
      piece.hunk.after.start - last.hunk.after.end <= SHARED_CONTEXT;
    if (isJoined) runs[runs.length - 1].push(group);
    else runs.push([group]);
  }
  return runs;
}
