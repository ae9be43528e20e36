import type { Check } from "@backout/repair";
import { State } from "@backout/store";
import type { Finding, Obstacle } from "../finding.js";
import type { Inquiry } from "../inquiry.js";
import { solveSlice } from "./nogoods.js";

export async function bySlice(inquiry: Inquiry): Promise<Finding | Obstacle> {
  const { slices, demands, start, question } = inquiry;
  const large = largeContest(inquiry);
  if (large) return large;
  inquiry.watchSlicing();
  const sliced = await slices.of(demands, start);
  if (sliced === undefined) {
    const reason = "some part of the update removes most of a recursion";
    if (slices.contestsBehind(demands).length === 0) return { kind: "loose", reason };
    return slices.isLoose(demands)
      ? { kind: "large", reason }
      : { kind: "contested", reason: "a choice or subsumption decides among tuples" };
  }
  inquiry.watchConfirming();
  const check: Check = async (flipped) => (await inquiry.brokenAsAssumed(flipped)).length === 0;
  return {
    method: "exact",
    outcome: await solveSlice(inquiry, question, check, sliced.slice),
    goals: sliced.goals,
    holdsInEveryOrder: sliced.knowsEveryOrder,
  };
}

/** Derivations alone do not tell how the update acts where it reaches the demands through an ordered stratum. */
export async function orderedPath({ ordered }: Inquiry): Promise<Obstacle | undefined> {
  const first = ordered.find(({ isReached }) => isReached);
  return first && { kind: "opaque", reason: first.reason };
}

/** Each number of `autoinc` depends on every match before it, so any tuple may get any number, and no slice is small. */
export async function numberedPath({ ordered }: Inquiry): Promise<Obstacle | undefined> {
  const first = ordered.find(({ usesAutoinc }) => usesAutoinc);
  return first && { kind: "opaque", reason: first.reason };
}

/**
 * A recursion in which a choice acts has no `must`, so its slice is about as large as it is, and its `may` costs more than
 * an evaluation. A row that neither state has tells that the choice has turned some away.
 */
function largeContest({ ordered, slices, subject }: Inquiry): Obstacle | undefined {
  const { program, store } = subject.engine;
  const hasLosers = (id: number): boolean =>
    program.relations[id].choices.length > 0 &&
    store.relations[id].rows(State.before | State.after).length < store.relations[id].size;
  for (const { relations, reason, isReached, isRecursive } of ordered) {
    if (!isReached || !isRecursive || !relations.some(hasLosers)) continue;
    const tuples = relations.reduce((sum, id) => sum + store.relations[id].count(State.after), 0);
    if (tuples > slices.limits.mostNodes)
      return { kind: "large", reason: `${reason}, in a recursion of ${tuples.toLocaleString("en-US")} tuples` };
  }
  return undefined;
}
