import type { NodeId } from "@backout/protocol";
import type { AnnotatedGraph } from "./annotated-graph.js";
import type { Cursor, ProofTree } from "./odometer.js";

/**
 * A **step** is the top of a tree: an edge, and the edges of those premises that are inlined. The subtrees that are cut off
 * leave **holes**. There are about as many steps as edges, however many trees there are, so what is costly can be done once a step.
 */
export interface StepGraph extends Pick<AnnotatedGraph, "premiseStart" | "premises"> {
  /** By place in `premises`, 1 if the premise is inlined. Without it, each step is one edge. */
  readonly isInlined?: Uint8Array;
}

/** A step's edges from the top down, with `~node` for an input. Several are joined by commas. */
export type StepKey = number | string;

/** Stands in a step for the subtree with this number. */
export interface Hole extends ProofTree {
  readonly hole: number;
}

/** Adds the subtrees in the step's holes to `subtrees`. */
export function cutStep(graph: StepGraph, tree: Cursor, subtrees: Cursor[]): StepKey {
  let key: StepKey = tree.edge < 0 ? ~tree.node : tree.edge;
  let at = graph.premiseStart[tree.edge] - 1;
  for (const premise of tree.premises) {
    at++;
    if (premise.negated) continue;
    if (graph.isInlined?.[at] === 1) key = `${key},${cutStep(graph, premise, subtrees)}`;
    else subtrees.push(premise);
  }
  return key;
}

/** The step as a tree. `head` is its top node. */
export function stepOf(graph: StepGraph, head: NodeId, key: StepKey): { tree: ProofTree; holes: Hole[] } {
  const edges = `${key}`.split(",").map(Number).reverse();
  const holes: Hole[] = [];
  const grow = (node: NodeId): ProofTree => {
    const edge = Math.max(-1, edges.pop() as number);
    const premises: ProofTree[] = [];
    for (let at = graph.premiseStart[edge]; edge >= 0 && at < graph.premiseStart[edge + 1]; at++) {
      const leaf = { node: graph.premises[at] >> 1, edge: -1, negated: graph.premises[at] % 2 === 1, premises: [] };
      if (leaf.negated) premises.push(leaf);
      else if (graph.isInlined?.[at] === 1) premises.push(grow(leaf.node));
      else premises.push(holes[holes.push({ ...leaf, hole: holes.length }) - 1]);
    }
    return { node, edge, negated: false, premises };
  };
  return { tree: grow(head), holes };
}
