/** The mixes to try where the state after does not evaluate. There is no slice of such an update, so verdicts are all that guides. */

import { bisect, dropWhatCan, type Mix, type Model, passes, type Search, type Verdict, without } from "@backout/repair";
import type { FaultList } from "../answer.js";
import type { Trials } from "./judge.js";

export interface Inquiry {
  readonly search: Search<readonly number[], FaultList>;
  readonly trials: Trials;
  /** The groups that a failure depends on, the likeliest first. */
  suspectsOf(verdict: Verdict<FaultList>): Mix;
  /** For a mix that evaluates: the cheapest other groups of `allowed` that then give the intended output, if any do. */
  beyond(mix: Mix, allowed: Mix): Promise<Mix | undefined>;
}

/** A mix that is given up costs the whole budget, so few are spent on a better answer. */
const MOST_GIVEN_UP = 4;
/** Mixes that share a known failure cost no trial, but there may be no end of them. */
const MOST_PROPOSED = 50_000;

/** First undoes what keeps the state from evaluating. What is left is an update like any other, whose faults are then undone too. */
export async function* aroundFailure(inquiry: Inquiry, allowed: Mix): Model<FaultList, Mix | undefined> {
  const suspects = yield* untilEvaluated(inquiry, allowed);
  if (suspects === undefined) return undefined;
  const cure = yield* whereEvaluatingPasses(bisect(suspects));
  if (yield* passes(cure)) return cure;
  const more = await inquiry.beyond(cure, allowed);
  if (more && (yield* passes([...cure, ...more])))
    return yield* dropWhatCan([...cure, ...more], (mix) => cure.filter((it) => mix.includes(it)).map((it) => [it]));
  // The intended output may need a part of the cure, and another change be the one to undo.
  const others = [...without(suspects, cure), ...without(allowed, suspects), ...cure];
  return (yield* passes(others)) ? yield* bisect(others) : undefined;
}

/** The changes that give the failure when they are applied alone. */
export async function* intoFailure(
  { suspectsOf }: Inquiry,
  whole: Verdict<FaultList>,
  allowed: Mix,
): Model<FaultList, Mix | undefined> {
  const suspects = among(suspectsOf(whole), allowed);
  for (const mix of [suspects, [...suspects, ...without(allowed, suspects)]])
    if (yield* passes(mix)) return yield* bisect(mix);
  return undefined;
}

/** Tries the mixes that are cheaper than the best answer, until so many have been evaluated. If none is left, that proves a minimum. */
export async function* amongCheaper({ search, trials }: Inquiry, order: Mix, most: number): Model<FaultList> {
  const [lastTrial, lastGivenUp] = [trials.count + most, trials.givenUp + MOST_GIVEN_UP];
  let proposed = 0;
  for (const mix of search.open(order)) {
    if (trials.count >= lastTrial || trials.givenUp >= lastGivenUp || proposed++ === MOST_PROPOSED) return;
    yield mix;
  }
}

/** Undoes the suspects of each failure that is left, and at last all that may be undone. */
async function* untilEvaluated({ suspectsOf }: Inquiry, allowed: Mix): Model<FaultList, Mix | undefined> {
  for (let undone: Mix = []; ; ) {
    const verdict = yield undone;
    if (hasEvaluated(verdict)) return undone;
    const left = without(allowed, undone);
    if (left.length === 0) return undefined;
    const suspects = among(suspectsOf(verdict), left);
    undone = [...undone, ...(suspects.length > 0 ? suspects : left)];
  }
}

async function* whereEvaluatingPasses(model: Model<unknown, Mix>): Model<FaultList, Mix> {
  let step = await model.next();
  while (!step.done) {
    const verdict = yield step.value;
    step = await model.next(hasEvaluated(verdict) ? { kind: "passes" } : verdict);
  }
  return step.value;
}

function hasEvaluated({ kind }: Verdict<FaultList>): boolean {
  return kind === "passes" || kind === "fails";
}

export function among(groups: Mix, allowed: Mix): Mix {
  const isAllowed = new Set(allowed);
  return groups.filter((group) => isAllowed.has(group));
}
