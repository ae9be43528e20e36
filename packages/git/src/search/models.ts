/** Models that go by guesses, and so prove nothing. */
import type { FaultList } from "@backout/core";
import { bisect, dropByHalves, type Mix, type Model, passes, type Search, without } from "@backout/repair";
import type { BuildDependencies, Lack } from "../guess/build-dependencies.js";
import type { Guide } from "../guess/guide.js";
import { cutOf } from "../space/blocks.js";
import { type Grouping, type Rejection, rejectionIn, type State } from "../space/grouping.js";
import type { Analysis } from "./judge.js";

/** Trials in a row that may bring no progress before the guesses are given up. */
const MOST_MISSES = 4;
/** After so many, a mix that does not build takes in all changes of the files that have errors. */
const MISSES_BEFORE_FILES = 1;
/** At so many different errors that point to nothing, they are given up too. */
const MOST_STUCK = 12;
/** Two hunks with no more lines than this between them are printed as one. */
const SHARED_CONTEXT = 6;
/** Among so few groups that do not build alone, every pair is tried. */
const MOST_PAIRED = 4;
/** How often a drop that does not build takes more groups along, and how many such drops are tried in all. */
const MOST_JOINED = { each: 3, all: 8 };

/** A search among the groups of an update, with what its models go by. */
export interface Inquiry {
  readonly search: Search<State, FaultList>;
  readonly grouping: Grouping;
  readonly analysis: Analysis;
  readonly guide: Guide;
  readonly dependencies: BuildDependencies;
}

/** A mix that passes. */
export interface Grown {
  readonly mix: Mix;
  /** Those of its groups that neither the facts nor an error have pointed to. */
  readonly blind: Mix;
}

/** Grows a guess until it passes, and shrinks that. */
export async function* byGuesses(inquiry: Inquiry, first: Mix): Model<FaultList> {
  const { search, guide, grouping } = inquiry;
  const grown = yield* followGuesses(inquiry, first);
  const passing = grown?.mix ?? (yield* widen(inquiry, first.length));
  if (passing === undefined) return;
  const own = without(passing, search.forced);
  const blind = (grown?.blind ?? own).toSorted((a, b) => a - b);
  // Bisection goes by likelihood, and so tears apart neighbours that only build together.
  const isFragile = [...search.verdicts].some((verdict) => rejectionIn(verdict) !== undefined);
  if (isFragile && blind.length > 1) yield* dropByHalves(own, blind, (part) => cutOf(grouping, part));
  else yield* bisect(guide.ranked(own), grown !== undefined);
}

/**
 * A mix that does not build takes in the groups that it seems to need. The facts of one that has faults give the next guess,
 * unless it `isFinal`.
 */
export async function* followGuesses(
  inquiry: Inquiry,
  first: Mix,
  isFinal = false,
): Model<FaultList, Grown | undefined> {
  const { search, analysis, guide } = inquiry;
  let mix = completed(inquiry, [...search.forced, ...first]);
  const [blind, fruitless] = [new Set<number>(), new Set<number>()];
  /** By their errors, the mixes that have been grown blindly. */
  const stuck = new Map<string, { mix: Mix; misses: number }>();
  let fewest = Number.POSITIVE_INFINITY;
  for (let misses = 0; misses < MOST_MISSES && mix.length > 0; ) {
    let next: Mix = [];
    const verdict = yield* analysis.propose(mix, async (problem, tree) => {
      if (search.space.verb === "rollback" && !isFinal) next = without((await guide.guess(problem, tree)).groups, mix);
    });
    if (verdict.kind === "passes") return { mix, blind: mix.filter((group) => blind.has(group)) };
    if (verdict.kind === "fails") {
      misses = verdict.faults.count < fewest ? 0 : misses + 1;
      fewest = Math.min(fewest, verdict.faults.count);
    } else {
      // What has been taken in since the same errors has not helped, and may bring others.
      const errors = verdict.reason.replace(/\d+/g, "");
      const earlier = stuck.get(errors);
      for (const group of earlier ? without(mix, earlier.mix) : []) fruitless.add(group);
      [mix, misses] = earlier ? [earlier.mix, earlier.misses + 1] : [mix, 0];
      const { groups, isTold } = lackedBy(inquiry, mix, verdict, misses, fruitless);
      next = groups;
      if (!isTold) stuck.set(errors, { mix, misses });
      if (!isTold) for (const group of groups) blind.add(group);
      if (stuck.size > MOST_STUCK) break;
    }
    if (next.length === 0) break;
    mix = completed(inquiry, [...mix, ...next]);
  }
  return undefined;
}

/** With the commits that it would conflict with, as far as they may be taken. */
export function completed({ search, grouping }: Inquiry, mix: Mix): Mix {
  return without(grouping.completed?.(mix, search.space.verb) ?? [...new Set(mix)], search.space.excluded ?? []);
}

function lackedBy(
  { search, grouping, dependencies }: Inquiry,
  mix: Mix,
  { reason, commits }: Rejection,
  misses: number,
  fruitless: ReadonlySet<number>,
): Lack {
  const others = without(search.allowed, mix);
  // A conflict costs no extraction, and the merges before it are shared.
  if (commits !== undefined) return { groups: without(commits, without(commits, others)).slice(0, 1), isTold: true };
  const inFiles = (groups: Mix): Mix => (grouping.unit === "commit" ? [] : dependencies.inFilesOf(reason, groups));
  if (misses === MISSES_BEFORE_FILES && inFiles(others).length > 0) return { groups: inFiles(others), isTold: false };
  const moved = inFiles(mix).length > 0 ? inFiles(mix) : mix;
  return dependencies.needed(mix, reason, moved, misses > 0 ? without(others, fruitless) : others, 2 ** misses);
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
    const rejection = rejectionIn(search.verdictOn(without(mix, dropped)));
    return rejection?.cause === "conflict" ? undefined : rejection?.reason;
  };
  // Groups that only build together may be needed by nothing but each other.
  const bound = mix.filter((group) => errorsWithout([group]) !== undefined);
  let joined = 0;
  for (const group of bound) {
    const dropped = [group];
    for (let tries = 0; tries < MOST_JOINED.each && joined < MOST_JOINED.all; tries++) {
      const [rest, errors] = [without(mix, dropped), errorsWithout(dropped)];
      if (errors === undefined) break;
      const { groups: more } = dependencies.needed([...search.forced, ...rest], errors, dropped, rest, 2 ** tries);
      // A group that the faults need by itself cannot go with them.
      if (more.length === 0 || without(more, bound).length > 0) break;
      dropped.push(...more);
      joined++;
      yield dropped;
    }
  }
  if (bound.length <= MOST_PAIRED) yield* bound.flatMap((one, at) => bound.slice(at + 1).map((other) => [one, other]));
}

/** The runs of a mix that a patch shows as one hunk. */
function printedHunks({ unit, groups }: Grouping, mix: Mix): Mix[] {
  if (unit !== "hunk" && unit !== "line") return [];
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
