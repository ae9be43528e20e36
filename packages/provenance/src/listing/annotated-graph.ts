import type { DerivationGraph, NodeId } from "@backout/protocol";
import { Heights } from "../heights.js";

/** A derivation graph with the height of each node's lowest proof. Listing only reads it, so threads can share it. */
export interface AnnotatedGraph extends Pick<DerivationGraph, "edgeStart" | "premiseStart" | "premises"> {
  readonly heights: Int32Array;
  /** Per node, the first edge that starts a lowest proof. -1 for an input, and for a node that has no proof. */
  readonly lowestEdges: Int32Array;
}

export function annotate(graph: DerivationGraph): AnnotatedGraph {
  const { edgeStart, premiseStart, premises } = graph;
  const heights = new Heights(graph).without(new Set());
  const isBelow = (edge: number, node: NodeId): boolean => {
    for (let at = premiseStart[edge]; at < premiseStart[edge + 1]; at++)
      if (premises[at] % 2 === 0 && heights[premises[at] >> 1] >= heights[node]) return false;
    return true;
  };
  const lowestEdges = heights.map((height, node) => {
    for (let edge = edgeStart[node]; height > 0 && edge < edgeStart[node + 1]; edge++)
      if (isBelow(edge, node)) return edge;
    return -1;
  });
  return { edgeStart, premiseStart, premises, heights, lowestEdges };
}
