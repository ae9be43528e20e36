import type { DerivationGraph } from "@backout/protocol";
import { indexGroups, passes } from "@backout/repair";
import type { Inquiry } from "../inquiry.js";
import { type KeptSlices, sliceKeyOf } from "./slice.js";
import { DONE, type Step } from "./step.js";

/** A few proofs narrow the choice as well as all would. */
const MOST_PROOFS = 8;

/** The bounds cost about three whole updates, and a guess about as much as one of a hundred groups. */
const [FEWEST_GUESSES, MOST_GUESSES, GROUPS_PER_GUESS] = [2, 32, 100];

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
  const { groups } = question;
  const least = search.allowed.reduce((cost, group) => Math.min(cost, groups[group].cost), Number.POSITIVE_INFINITY);
  const cheapest = search.allowed.filter((group) => groups[group].cost === least);
  const groupOf = indexGroups(question);
  await inquiry.moveTo([]);
  let likely = await likelyAmong(inquiry, cheapest, groupOf, true);
  let left = Math.max(FEWEST_GUESSES, Math.min(MOST_GUESSES, Math.floor(groups.length / GROUPS_PER_GUESS)));
  while (left-- > 0 && likely.length > 0) {
    const [guess, ...others] = likely;
    if (yield* passes([guess])) return DONE;
    // What is still unwanted has a proof that gets around the guess, and perhaps around others.
    const learns = left >= FEWEST_GUESSES && others.length > 1 && (await inquiry.moveTo([guess], "founded"));
    likely = learns ? await likelyAmong(inquiry, others, groupOf, false) : others;
  }
  return undefined;
}

/**
 * The groups that look as if each might mend all the faults alone. Such a group lies on every proof of an unwanted
 * tuple, so on any one. And it is likely to be all that one proof of a missing tuple lacks. A guess that is wrong or missed costs
 * time, and nothing else.
 */
async function likelyAmong(
  inquiry: Inquiry,
  groups: number[],
  groupOf: (change: number) => number,
  isStart: boolean,
): Promise<number[]> {
  const { unwanted, missing, stuck } = await inquiry.evaluator.mistakes({ ...inquiry.about, most: MOST_PROOFS });
  if (stuck > 0) return [];
  let likely = groups;
  for (const tuples of isStart ? [missing, unwanted] : [unwanted]) {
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
