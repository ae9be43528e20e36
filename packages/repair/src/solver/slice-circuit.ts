import { FALSE, TRUE, UNSET } from "../circuit/circuit.js";
import { type Simplified, simplify } from "../circuit/simplify.js";
import type { Clock } from "../clock.js";
import type { Question, Slice } from "../question.js";
import { indexGroups } from "../search/groups.js";
import { wholeCosts } from "../whole-costs.js";

/** Sums of whole costs up to this are exact in doubles, for any number of groups that fits in memory. */
const LARGEST_COST = 1e7;

export interface SliceCircuit extends Simplified {
  /** Per variable, from 1, its group and its cost, in units that make the costs whole if any do. */
  readonly groupOf: readonly number[];
  readonly costs: Float64Array;
  readonly unit: number;
}

/** The slice as a circuit with a variable for each group that occurs in it and is neither forced nor excluded. */
export async function circuitOfSlice(question: Question, { graph, goals }: Slice, clock: Clock): Promise<SliceCircuit> {
  const groupOfChange = indexGroups(question);
  const flipped = new Int32Array(question.groups.length).fill(UNSET);
  for (const group of question.excluded ?? []) flipped[group] = FALSE;
  for (const group of question.forced ?? []) flipped[group] = TRUE;
  const groupOf = [UNSET];
  const leaves = new Int32Array(graph.edgeStart.length - 1).fill(UNSET);
  for (const { node, change, op } of graph.inputs) {
    const group = groupOfChange(change);
    if (flipped[group] === UNSET) flipped[group] = 2 * (groupOf.push(group) - 1);
    const holdsAtStart = (op === "insert") === (question.verb === "rollback");
    leaves[node] = holdsAtStart ? flipped[group] ^ 1 : flipped[group];
  }
  const aggregates = graph.aggregates.map((group) => ({ ...group, members: group.members.map((node) => 2 * node) }));
  const literals = Int32Array.from(goals, ({ node, holds }) => (holds ? 2 * node : 2 * node + 1));
  const costs = groupOf.map((group) => (group === UNSET ? 0 : question.groups[group].cost));
  const whole = wholeCosts(costs, LARGEST_COST);
  return {
    ...(await simplify({ ...graph, aggregates }, leaves, groupOf.length - 1, literals, clock)),
    groupOf,
    ...(whole.exact ? { costs: whole.costs, unit: whole.unit } : { costs: Float64Array.from(costs), unit: 1 }),
  };
}
