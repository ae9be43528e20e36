import {
  type DerivationGraph,
  type InputNode,
  type NodeId,
  secondsUntil,
  sliceMessage,
  type TupleRef,
} from "@backout/protocol";
import { timeLimit } from "../clock.js";
import type { Question, Solver } from "../question.js";

/** What a step of the paper's method needs to know of the answer so far. */
export interface Progress {
  readonly question: Question;
  readonly solver: Solver;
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
): Promise<Step | undefined> {
  const { question, groupOf, chosen, excluded } = progress;
  // The ILP's choices: each group with a leaf, and each negated tuple. A leaf that is no input has gone already.
  const choices: { cost: number; group?: number; tuple?: TupleRef }[] = [];
  const inputs: InputNode[] = [];
  const placeOf = new Map<number, number>();
  for (const { node, change } of graph.inputs) {
    const group = groupOf(change);
    if (chosen.has(group)) continue;
    const place = placeOf.get(group) ?? choices.push({ group, cost: question.groups[group].cost }) - 1;
    placeOf.set(group, place);
    inputs.push({ node, change: place, op: "insert" });
  }
  const facts = new Set(graph.inputs.map(({ node }) => node));
  for (let node = roots; node < graph.nodeRow.length; node++) {
    if (facts.has(node) || graph.edgeStart[node] < graph.edgeStart[node + 1]) continue;
    const tuple = tupleOf(graph, node);
    if (!progress.isHandedOver(tuple))
      inputs.push({ node, change: choices.push({ tuple, cost: NEGATED_LEAF_COST }) - 1, op: "insert" });
  }
  // Every premise holds in the current state, so a negated leaf supports its edges just as a fact does.
  const premises = graph.premises.map((premise) => premise & ~1);
  const goals = Array.from({ length: roots }, (_, node) => ({ node, holds: false }));
  const { mixes, lowerBound } = await progress.solver.solve({
    verb: "rollback",
    method: "paper",
    groups: choices.map(({ cost }, place) => ({ changes: [place], cost })),
    excluded: [...placeOf].flatMap(([group, place]) => (excluded.has(group) ? [place] : [])),
    slices: [sliceMessage.encode({ graph: { ...graph, premises, inputs, aggregates: [] }, goals })],
    seconds: secondsUntil(question.deadline),
  });
  if (mixes.length === 0 && Number.isFinite(lowerBound)) throw timeLimit();
  const picked = mixes[0]?.map((place) => choices[place]);
  return picked && { groups: picked.flatMap((it) => it.group ?? []), negated: picked.flatMap((it) => it.tuple ?? []) };
}

function tupleOf(graph: DerivationGraph, node: NodeId): TupleRef {
  return { relation: graph.nodeRelation[node], row: graph.nodeRow[node] };
}
