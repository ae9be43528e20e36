import { type Inquiry, neededToBuild, ranked, subsetsOf, without } from "./inquiry.js";

/** Two hunks with no more lines than this between them are printed as one. */
const SHARED_CONTEXT = 6;
/** Among so few parts that do not build alone, every pair is tried. */
const MOST_PAIRED = 4;
/** How often a drop that does not build takes more parts along. */
const MOST_JOINED = 3;
/** How many extractions the proof of a minimum may cost. */
const MOST_FOR_PROOF = 3;

/**
 * Delta debugging by bisection. The last part of the shortest passing start of the list is needed, and all that follows it is
 * not. `isTight` says that most are needed, so that they are best tried one by one.
 */
export async function bisect(inquiry: Inquiry, passing: readonly number[], isTight: boolean): Promise<void> {
  const { trials, question } = inquiry;
  const needed = [...question.forced];
  let rest = ranked(inquiry, without(passing, needed));
  let wasLast = isTight;
  while (rest.length > 0) {
    const passesWith = (count: number): Promise<boolean> => trials.passes([...needed, ...rest.slice(0, count)]);
    let [low, high] = [0, rest.length];
    if (wasLast) {
      if (await passesWith(high - 1)) high--;
      else low = high;
    }
    // Often the parts that are known to be needed are all.
    if (low === 0 && high > 0 && (await passesWith(low++))) return;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (await passesWith(middle)) high = middle;
      else low = middle + 1;
    }
    if (high === 0) return;
    wasLast = high === rest.length;
    needed.push(rest[high - 1]);
    rest = rest.slice(0, high - 1);
  }
}

/** Goes on until a real trial has shown of each part, and of each hunk as it is printed, that the best set needs it. */
export async function dropWhatCan(inquiry: Inquiry): Promise<void> {
  const { trials } = inquiry;
  for (let best: readonly number[] | undefined; best !== trials.best?.parts; ) {
    best = trials.best?.parts ?? [];
    for (const dropped of dropsFrom(inquiry, best)) if (await trials.passes(without(best, dropped))) break;
  }
}

/** The least size that has not been ruled out. Smaller sets are tried where only a few of them are left. */
export async function lowerBound(inquiry: Inquiry, mayTry: boolean): Promise<number> {
  const { trials, question, free } = inquiry;
  const { forced } = question;
  const untried: number[][] = [];
  let bound: number | undefined;
  for (let size = 0; forced.length + size < (trials.best?.parts.length ?? 1); size++) {
    for (const subset of subsetsOf(free, size)) {
      const outcome = trials.known([...forced, ...subset]);
      if (outcome !== undefined && ("wrong" in outcome || outcome.isCertain)) continue;
      bound ??= forced.length + size;
      if (!mayTry || outcome !== undefined || untried.push([...forced, ...subset]) > MOST_FOR_PROOF) return bound;
    }
  }
  if (bound === undefined) return trials.best?.parts.length ?? Math.max(1, forced.length);
  for (const parts of untried) if (await trials.passes(parts)) break;
  return lowerBound(inquiry, false);
}

/** It is read lazily, since the later drops depend on how the single ones came out. */
function* dropsFrom(inquiry: Inquiry, best: readonly number[]): Generator<readonly number[]> {
  const { trials, question } = inquiry;
  const own = without(best, question.forced);
  for (const part of ranked(inquiry, own).reverse()) yield [part];
  yield* printedHunks(inquiry, own);
  const reasonWithout = (dropped: readonly number[]): string | undefined => {
    const outcome = trials.known(without(best, dropped));
    return outcome !== undefined && "reason" in outcome ? outcome.reason : undefined;
  };
  // Parts that only build together may be needed by nothing but each other.
  const bound = own.filter((part) => reasonWithout([part]) !== undefined);
  for (const part of bound) {
    const dropped = [part];
    for (let tries = 0; tries < MOST_JOINED; tries++) {
      const [set, reason] = [without(best, dropped), reasonWithout(dropped)];
      const more =
        reason === undefined ? [] : neededToBuild(inquiry, { set, reason }, dropped, without(own, dropped), 2 ** tries);
      // A part that the faults need by itself cannot go with them.
      if (more.length === 0 || without(more, bound).length > 0) break;
      dropped.push(...more);
      yield dropped;
    }
  }
  if (bound.length <= MOST_PAIRED) yield* subsetsOf(bound, 2);
}

function printedHunks({ division }: Inquiry, parts: readonly number[]): number[][] {
  if (division.unit !== "hunk") return [];
  const runs: number[][] = [];
  for (const [at, part] of parts.entries()) {
    const [last, piece] = [parts[at - 1], part].map((it) => division.parts[it]?.pieces[0]);
    const isJoined =
      last?.file === piece.file &&
      last.kind === "lines" &&
      piece.hunk.after.start - last.hunk.after.end <= SHARED_CONTEXT;
    if (isJoined) runs[runs.length - 1].push(part);
    else runs.push([part]);
  }
  return runs;
}
