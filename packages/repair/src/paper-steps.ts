import type { DerivationGraph, NodeId, TupleRef } from "@backout/protocol";
import { FALSE, TRUE, UNSET } from "./circuit/circuit.js";
import { simplify } from "./circuit/simplify.js";
import type { Clock } from "./clock.js";
import { disableAllProofs } from "./paper-ilp.js";
import type { Question } from "./question.js";

/** What a step of the paper's method needs to know of the answer so far. */
export interface Progress {
  readonly question: Question;
  readonly groupOf: (change: number) => number;
  readonly chosen: ReadonlySet<number>;
  readonly excluded: ReadonlySet<number>;
  /** Whether the dual problem has this negated tuple already. */
  readonly isHandedOver: (tuple: TupleRef) => boolean;
}

/** The groups to flip, and the negated tuples that the dual problem must see to. */
export interface Step {
  readonly groups: readonly number[];
  readonly negated: readonly TupleRef[];
}

const NEGATED_LEAF_COST = 1;

/** Algorithm 1: the leaves of one proof tree for each of the first `roots` nodes. Undefined if one is excluded. */
export function enableOneProof(graph: DerivationGraph, roots: number, progress: Progress): Step | undefined {
  const { edgeStart, premiseStart, premises } = graph;
  const changeOf = new Map(graph.inputs.map(({ node, change }) => [node, change]));
  const groups: number[] = [];
  const negated: TupleRef[] = [];
  const seen = new Uint8Array(edgeStart.length - 1).fill(1, 0, roots);
  const pending = Array.from({ length: roots }, (_, node) => node);
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const change = changeOf.get(node);
    const edge = edgeStart[node];
    if (change !== undefined) groups.push(progress.groupOf(change));
    else if (edge < edgeStart[node + 1]) {
      for (let i = premiseStart[edge]; i < premiseStart[edge + 1]; i++) {
        if (!seen[premises[i] >> 1]) pending.push(premises[i] >> 1);
        seen[premises[i] >> 1] = 1;
      }
    } else if (node >= roots) negated.push(tupleOf(graph, node));
  }
  return groups.some((group) => progress.excluded.has(group)) ? undefined : { groups, negated };
}

/** Algorithm 2: the cheapest leaves that disable all proofs of the first `roots` nodes. Undefined if none do. */
export async function disableProofs(
  graph: DerivationGraph,
  roots: number,
  progress: Progress,
  clock: Clock,
): Promise<Step | undefined> {
  const { edgeStart, premiseStart } = graph;
  const leaves = new Int32Array(edgeStart.length - 1).fill(UNSET);
  const choices: ({ group: number } | { tuple: TupleRef })[] = [];
  const costs = [0];
  const supportsUntilFlipped = (choice: (typeof choices)[number], cost: number): number => {
    costs.push(cost);
    return 2 * choices.push(choice) + 1;
  };
  const supportOf = new Map<number, number>();
  for (const group of progress.excluded) supportOf.set(group, TRUE);
  for (const group of progress.chosen) supportOf.set(group, FALSE);
  for (const { node, change } of graph.inputs) {
    const group = progress.groupOf(change);
    leaves[node] = supportOf.get(group) ?? supportsUntilFlipped({ group }, progress.question.groups[group].cost);
    supportOf.set(group, leaves[node]);
  }
  for (let node = roots; node < leaves.length; node++) {
    if (leaves[node] !== UNSET || edgeStart[node] < edgeStart[node + 1]) continue;
    const tuple = tupleOf(graph, node);
    leaves[node] = progress.isHandedOver(tuple) ? FALSE : supportsUntilFlipped({ tuple }, NEGATED_LEAF_COST);
  }
  // Every premise holds in the current state, so a negated leaf supports its edges just as a fact does.
  const premises = graph.premises.map((premise) => premise & ~1);
  const faultsFail = Int32Array.from({ length: roots }, (_, node) => 2 * node + 1);
  const presolved = await simplify(
    { edgeStart, premiseStart, premises, aggregates: [] },
    leaves,
    choices.length,
    faultsFail,
    clock,
  );
  const picked = (await disableAllProofs(presolved, Float64Array.from(costs), clock))?.map((v) => choices[v - 1]);
  return (
    picked && {
      groups: picked.flatMap((choice) => ("group" in choice ? [choice.group] : [])),
      negated: picked.flatMap((choice) => ("tuple" in choice ? [choice.tuple] : [])),
    }
  );
}

function tupleOf(graph: DerivationGraph, node: NodeId): TupleRef {
  return { relation: graph.nodeRelation[node], row: graph.nodeRow[node] };
}
