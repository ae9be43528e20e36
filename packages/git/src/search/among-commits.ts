import type { FaultList } from "@backout/core";
import { bisect, type Mix, type Model, without } from "@backout/repair";
import { rejectionIn } from "../space/grouping.js";
import { completed, followGuesses, type Inquiry } from "./models.js";

/** How many neighbours stand in for a state of the history that cannot be judged. */
const MOST_SKIPPED = 4;

/**
 * Looks for one culprit as `git bisect` does, first among the suspects and then among all commits. A start of `order` is a state
 * of the history, so it has no conflict and is likely to build.
 */
export async function* amongCommits(inquiry: Inquiry, suspects: Mix): Model<FaultList> {
  const { search } = inquiry;
  const order = search.space.verb === "rollback" ? search.allowed.toReversed() : search.allowed;
  const isSuspect = new Set(suspects);
  // The first `low` commits are too few, and the first `high` are taken to be enough.
  let [low, high] = [0, order.length];
  for (const isAmongAll of [false, true]) {
    let places = [...order.keys()].filter((at) => low <= at && at < high && (isAmongAll || isSuspect.has(order[at])));
    for (let skipped = 0; places.length > 2 && skipped < Math.min(MOST_SKIPPED, places.length - 1); ) {
      const count = places[((places.length >> 1) - 1 + skipped) % (places.length - 1)] + 1;
      const verdict = yield order.slice(0, count);
      const isEnough = verdict.kind === "passes" || rejectionIn(verdict)?.cause === "verify";
      skipped = isEnough || verdict.kind === "fails" ? 0 : skipped + 1;
      if (isEnough) high = count;
      else if (verdict.kind === "fails") low = count;
      places = places.filter((at) => low <= at && at < high);
    }
    // Of the last two, reverting one alone tells as much as a step would, and is the check that an answer needs anyway.
    for (const at of places.slice(0, 2)) if (yield* followGuesses(inquiry, [order[at]], true)) return;
    const guessed = !isAmongAll && suspects.length > 1 ? yield* followGuesses(inquiry, suspects) : undefined;
    if (guessed) return yield* shrink(inquiry, without(order, without(order, guessed.mix)), true);
  }
  const enough = yield* followGuesses(inquiry, order.slice(0, high), true);
  if (enough) yield* shrink(inquiry, without(order, without(order, enough.mix)), false);
}

/** Bisects commits that pass together, each trial with those that it would conflict with. */
async function* shrink(inquiry: Inquiry, passing: Mix, isTight: boolean): Model<FaultList> {
  const model = bisect(passing, isTight);
  for (let step = await model.next(); !step.done; ) step = await model.next(yield completed(inquiry, step.value));
}
