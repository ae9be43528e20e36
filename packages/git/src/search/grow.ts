import type { Guess } from "./guide.js";
import { type Inquiry, neededToBuild, ranked, subsetsOf, without } from "./inquiry.js";
import { passes } from "./trials.js";

/** Trials in a row that may bring no progress before the guesses are given up. */
const MOST_MISSES = 4;
/** Without a time limit, how many mixes are tried blindly where even the whole change is no answer. */
const MOST_BLIND = 32;

/**
 * Follows the guesses to a set that passes. A mix that does not build takes in the parts that it seems to need, and the facts
 * of one that still has faults give the next guess.
 */
export async function followGuesses(inquiry: Inquiry, first: Guess): Promise<readonly number[] | undefined> {
  const { trials, guide, question, free, scores } = inquiry;
  const learn = (guess: Guess): readonly number[] => {
    for (const [part, score] of guess.scores) scores.set(part, Math.max(scores.get(part) ?? 0, score));
    return guess.parts;
  };
  let parts = [...new Set([...question.forced, ...learn(first)])];
  let fewest = Number.POSITIVE_INFINITY;
  for (let misses = 0, breaks = 0; misses < MOST_MISSES && parts.length > 0; ) {
    let next: readonly number[] = [];
    const spent = trials.count;
    const outcome = await trials.test(parts, async (problem, tree) => {
      if (question.verb === "rollback") next = without(learn(await guide.guess(problem, tree)), parts);
    });
    if (passes(outcome)) return parts;
    const isFree = trials.count === spent;
    if ("wrong" in outcome) {
      misses = outcome.wrong.count < fewest ? 0 : misses + 1;
      fewest = Math.min(fewest, outcome.wrong.count);
    } else {
      const most = isFree ? 1 : 2 ** breaks++;
      next = neededToBuild(inquiry, { set: parts, reason: outcome.reason }, parts, without(free, parts), most);
      if (!isFree) misses++;
    }
    if (next.length === 0) break;
    parts = [...parts, ...next];
  }
  return undefined;
}

/** Tries ever more of the likeliest parts, as far as anything speaks for them, and then all. */
export async function widen(inquiry: Inquiry, from: number): Promise<readonly number[] | undefined> {
  const { trials, question, free, scores } = inquiry;
  const suspects = ranked(inquiry, free).filter((part) => scores.has(part));
  for (let size = 2 * Math.max(1, from); size < 2 * suspects.length && 2 * size <= free.length; size *= 4) {
    const parts = [...question.forced, ...suspects.slice(0, size)];
    if (await trials.passes(parts)) return parts;
  }
  const all = [...question.forced, ...free];
  return (await trials.passes(all)) ? all : undefined;
}

/** Where undoing more can do harm, a part may pass though the whole does not. Tells whether every set has been tried. */
export async function trySubsets(inquiry: Inquiry, hasDeadline: boolean): Promise<boolean> {
  const { trials, question, free } = inquiry;
  const order = ranked(inquiry, free);
  let left = hasDeadline ? Number.POSITIVE_INFINITY : MOST_BLIND;
  for (let size = 0; size <= order.length; size++) {
    for (const subset of subsetsOf(order, size)) {
      const parts = [...question.forced, ...subset];
      if (trials.known(parts) === undefined && left-- === 0) return false;
      if (await trials.passes(parts)) return false;
    }
  }
  return true;
}
