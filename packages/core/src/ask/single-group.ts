import type { DerivationGraph } from "@backout/protocol";
import { opposite, type Side } from "@backout/protocol";
import type { Question } from "@backout/repair";
import { State } from "@backout/store";
import { type Goal, isBrokenIn, tupleOf } from "../intent.js";
import type { Subject } from "../subject.js";
import { groupOfEachChange } from "./groups.js";

/** A few proofs narrow the choice as well as all would. */
const MOST_PROOFS = 8;

/**
 * Groups of the least cost that look as if each might mend all of `broken` alone. No answer can cost less, so if the
 * engine confirms one, it is a proven minimum, and no bounds are needed.
 *
 * Such a group lies on every proof of an unwanted tuple, so on any one. And it is likely to be all that one
 * proof of a missing tuple lacks. This is only a guess: one that is wrong or missed costs time, and nothing else.
 */
export async function likelySingleGroups(
  subject: Subject,
  question: Question,
  start: Side,
  broken: readonly Goal[],
): Promise<number[]> {
  const { engine, provenance, states } = subject;
  const { groups, excluded = [] } = question;
  const far = opposite(start);
  if (broken.some((goal) => isBrokenIn(engine.store, goal, State[far]))) return [];

  const groupOf = groupOfEachChange(groups, states.changes.length);
  const barred = new Set(excluded);
  const allowed = [...groups.keys()].filter((group) => !barred.has(group));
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
      const onProof = new Set(changesBelow(graph, root).map((change) => groupOf[change]));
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
