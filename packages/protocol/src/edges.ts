import type { DerivationGraph, NodeId, Premise } from "./graph.js";

/** The premises of an edge. */
export type Edge = readonly Premise[];

export type Edges = Pick<DerivationGraph, "edgeStart" | "premiseStart" | "premises">;

export function edgesOf({ edgeStart, premiseStart, premises }: Edges, node: NodeId): Premise[][] {
  const edges: Premise[][] = [];
  for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++)
    edges.push(Array.from(premises.subarray(premiseStart[edge], premiseStart[edge + 1])));
  return edges;
}

/** The inverse of `edgesOf`, for so many nodes. It asks for their edges in order. */
export function packEdges(nodes: number, edgesAt: (node: NodeId) => readonly Edge[]): Edges {
  const [edgeStart, premiseStart, premises] = [new Int32Array(nodes + 1), [0], [] as Premise[]];
  for (let node = 0; node < nodes; node++) {
    for (const edge of edgesAt(node)) {
      for (const premise of edge) premises.push(premise);
      premiseStart.push(premises.length);
    }
    edgeStart[node + 1] = premiseStart.length - 1;
  }
  return { edgeStart, premiseStart: new Int32Array(premiseStart), premises: new Int32Array(premises) };
}

/** A graph whose nodes stand for no tuple, and whose edges for no rule. */
export function graphOf(edges: Edges, inputs: DerivationGraph["inputs"]): DerivationGraph {
  const none = (starts: Int32Array): Int32Array => new Int32Array(starts.length - 1).fill(-1);
  const { edgeStart, premiseStart } = edges;
  return {
    ...edges,
    nodeRelation: none(edgeStart),
    nodeRow: none(edgeStart),
    edgeRule: none(premiseStart),
    inputs,
    aggregates: [],
  };
}
