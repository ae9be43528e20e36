import type { Outcome, Question } from "@backout/repair";
import { allowedGroups, costOf, forcedGroups } from "@backout/repair/internal";

/** No answer costs less, if the outcome is to be trusted. Infinite where there is none. */
export function boundOf(question: Question, outcome: Outcome): number {
  if (outcome.status === "impossible") return Number.POSITIVE_INFINITY;
  return outcome.status === "minimum" ? costOf(question, outcome.answers[0]) : outcome.lowerBound;
}

/**
 * The one place that decides the status. The answers of `outcome` must have passed `Inquiry.confirmed`, and `proven` is a
 * lower bound that assumes nothing. `startFails` tells that flipping nothing is no answer.
 */
export function withStatus(question: Question, outcome: Outcome, proven: number, startFails: boolean): Outcome {
  if (outcome.status === "impossible") return outcome;
  const lowerBound = Math.max(proven, boundOf(question, outcome), leastCost(question, startFails));
  if (outcome.status === "unknown") return { ...outcome, lowerBound };
  const cost = costOf(question, outcome.answers[0]);
  return { ...outcome, status: cost <= lowerBound ? "minimum" : "verified", lowerBound: Math.min(cost, lowerBound) };
}

/** Every answer has the forced groups, and where there are none and the start fails, some other. */
function leastCost(question: Question, startFails: boolean): number {
  const forced = forcedGroups(question);
  if (forced.length > 0 || !startFails) return costOf(question, forced);
  const costs = allowedGroups(question).map((group) => question.groups[group].cost);
  return costs.reduce((least, cost) => Math.min(least, cost), costs[0] ?? 0);
}
