import type { DerivationGraph } from "@backout/protocol";
import { indexGroups, passes } from "@backout/repair";
import type { Inquiry } from "../inquiry.js";
import { type KeptSlices, sliceKeyOf } from "./slice.js";
import { DONE, type Step } from "./step.js";

/** A few proofs narrow the choice as well as all would. */
const MOST_PROOFS = 8;

/** Each guess costs an update, and the bounds cost about three. */
const MOST_GUESSES = 2;

/** The slice of so small a store costs less than starting the command. */
const FEW_TUPLES = 2_000;

/** An answer of one group of the least cost is a minimum, since the empty one fails. Most faults have such a cause. */
export async function* bySingleGroup(inquiry: Inquiry, kept: KeptSlices): Step {
  const { question, search, posed } = inquiry;
  if ((question.alternatives ?? 1) > 1 || search.forced.length > 0 || kept.has(sliceKeyOf(inquiry))) return undefined;
  // Only a slice tells whether an answer holds for every order, and no proof tells what `autoinc` does.
  if (inquiry.ordered && posed.tuples < FEW_TUPLES) return undefined;
  if (posed.ordered.some(({ usesAutoinc }) => usesAutoinc)) return undefined;
  if (yield* passes([])) return DONE;
  for (const group of (await likelySingleGroups(inquiry)).slice(0, MOST_GUESSES))
    if (yield* passes([group])) return DONE;
  return undefined;
}

/**
 * Groups of the least cost that look as if each might mend all the faults alone. Such a group lies on every proof of an unwanted
 * tuple, so on any one. And it is likely to be all that one proof of a missing tuple lacks. A guess that is wrong or missed costs
 * time, and nothing else.
 */
async function likelySingleGroups(inquiry: Inquiry): Promise<number[]> {
  const { question, search, evaluator } = inquiry;
  await inquiry.moveTo([]);
  const { unwanted, missing, stuck } = await evaluator.mistakes({ ...inquiry.about, most: MOST_PROOFS });
  if (stuck > 0) return [];

  const { groups } = question;
  const groupOf = indexGroups(question);
  const least = search.allowed.reduce((cost, group) => Math.min(cost, groups[group].cost), Number.POSITIVE_INFINITY);
  let likely = search.allowed.filter((group) => groups[group].cost === least);
  for (const tuples of [missing, unwanted]) {
    if (tuples.length === 0 || likely.length === 0) continue;
    const graph = await inquiry.proofs(tuples, tuples === missing ? "far" : "current");
    for (const root of tuples.keys()) {
      const onProof = new Set(changesBelow(graph, root).map(groupOf));
      const sofar = new Set(likely);
      likely = tuples === missing && onProof.size > 1 ? [] : [...onProof].filter((group) => sofar.has(group));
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
