import type { DerivationGraph } from "@backout/protocol";
import { opposite, type Side } from "@backout/protocol";
import type { Question } from "@backout/repair";
import { allowedGroups, indexGroups } from "@backout/repair/internal";
import { State } from "@backout/store";
import { brokenGoals, type Goal, isBrokenIn, tupleOf } from "../../intent.js";
import type { Subject } from "../../subject.js";
import type { Finding } from "../finding.js";
import type { Inquiry } from "../inquiry.js";

/** A few proofs narrow the choice as well as all would. */
const MOST_PROOFS = 8;

/** Each guess costs an update, and the bounds cost about three. */
const MOST_GUESSES = 2;

/** The slice of so small a store costs less than starting the command. */
const FEW_TUPLES = 2_000;

/** An answer of one group of the least cost is a minimum, since the empty one fails. Most faults have such a cause. */
export async function bySingleGroup(inquiry: Inquiry): Promise<Finding | undefined> {
  const { subject, question, start, demands } = inquiry;
  if (question.alternatives !== 1 || question.forced?.length || inquiry.slices.has(demands, start)) return undefined;
  // Only a slice tells whether an answer holds for every order.
  if (inquiry.ordered.some(({ isReached }) => isReached) && subject.engine.watch.tuples() < FEW_TUPLES)
    return undefined;
  const goals = brokenGoals(subject.engine.store, demands, State[start]);
  if (goals.length === 0) return undefined;
  inquiry.watchSlicing();
  for (const group of (await likelySingleGroups(subject, question, start, goals)).slice(0, MOST_GUESSES)) {
    const { changes, cost } = question.groups[group];
    inquiry.spentTests++;
    if (!(await inquiry.check(changes))) continue;
    const [answers, accounts] = [[[group]], [[[...goals.keys()]]]];
    const outcome = { status: "minimum", answers, accounts, lowerBound: cost, tests: 0 } as const;
    return { method: "exact", outcome, goals };
  }
  return undefined;
}

/**
 * Groups of the least cost that look as if each might mend all of `broken` alone. No answer can cost less, so if the
 * engine confirms one, it is a proven minimum, and no bounds are needed.
 *
 * Such a group lies on every proof of an unwanted tuple, so on any one. And it is likely to be all that one
 * proof of a missing tuple lacks. This is only a guess: one that is wrong or missed costs time, and nothing else.
 */
async function likelySingleGroups(
  subject: Subject,
  question: Question,
  start: Side,
  broken: readonly Goal[],
): Promise<number[]> {
  const { engine, provenance, states } = subject;
  const { groups } = question;
  const far = opposite(start);
  if (broken.some((goal) => isBrokenIn(engine.store, goal, State[far]))) return [];

  const groupOf = indexGroups(question);
  const allowed = allowedGroups(question);
  const least = allowed.reduce((cost, group) => Math.min(cost, groups[group].cost), Number.POSITIVE_INFINITY);
  let likely = allowed.filter((group) => groups[group].cost === least);

  for (const [holds, side] of [
    [true, far],
    [false, start],
  ] as const) {
    const goals = broken.filter((goal) => goal.holds === holds).slice(0, MOST_PROOFS);
    const named = goals.map((goal) => tupleOf(engine.store, goal, State[side]));
    const tuples = [...new Map(named.map((tuple) => [`${tuple.relation} ${tuple.row}`, tuple])).values()];
    if (tuples.length === 0 || likely.length === 0) continue;
    const graph = await states.visit(side, () =>
      provenance.oneProof(tuples, { against: State[opposite(side)], changes: states.changes }),
    );
    for (const root of tuples.keys()) {
      const onProof = new Set(changesBelow(graph, root).map((change) => groupOf(change)));
      const sofar = new Set(likely);
      likely = holds && onProof.size > 1 ? [] : [...onProof].filter((group) => sofar.has(group));
    }
  }
  return likely;
}

/** The nearest first: other proofs are least likely to get around those. */
function changesBelow({ edgeStart, premiseStart, premises, inputs }: DerivationGraph, root: number): number[] {
  const reached = new Set([root]);
  for (const node of reached) {
    for (let at = premiseStart[edgeStart[node]]; at < premiseStart[edgeStart[node + 1]]; at++)
      reached.add(premises[at] >> 1);
  }
  return inputs.filter(({ node }) => reached.has(node)).map(({ change }) => change);
}
