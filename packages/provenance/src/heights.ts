import type { DerivationGraph, NodeId } from "@backout/protocol";

export const UNPROVABLE = 0x7fffffff;

/** The heights of the lowest proofs in a graph. Inputs and negated premises are taken as given. */
export class Heights {
  private readonly edgeHead: Int32Array;
  /** The edges that have node `n` as a positive premise are `uses[useStart[n]]` up to `uses[useStart[n + 1]]`. */
  private readonly useStart: Int32Array;
  private readonly uses: Int32Array;
  private readonly needs: Int32Array;

  constructor(private readonly graph: Pick<DerivationGraph, "edgeStart" | "premiseStart" | "premises" | "inputs">) {
    const { edgeStart, premiseStart, premises } = graph;
    const [nodes, edges] = [edgeStart.length - 1, premiseStart.length - 1];
    this.edgeHead = new Int32Array(edges);
    this.needs = new Int32Array(edges);
    this.useStart = new Int32Array(nodes + 1);
    for (let node = 0; node < nodes; node++) this.edgeHead.fill(node, edgeStart[node], edgeStart[node + 1]);
    for (const premise of premises) if (premise % 2 === 0) this.useStart[premise / 2]++;
    for (let node = 0; node < nodes; node++) this.useStart[node + 1] += this.useStart[node];
    this.uses = new Int32Array(this.useStart[nodes]);
    for (let edge = 0; edge < edges; edge++) {
      for (let at = premiseStart[edge]; at < premiseStart[edge + 1]; at++) {
        if (premises[at] % 2 === 1) continue;
        this.uses[--this.useStart[premises[at] / 2]] = edge;
        this.needs[edge]++;
      }
    }
  }

  /** Per node, the height of its lowest proof that has none of `banned`. */
  without(banned: Pick<ReadonlySet<NodeId>, "has">): Int32Array {
    const { edgeHead, useStart, uses } = this;
    const heights = new Int32Array(useStart.length - 1).fill(UNPROVABLE);
    const needs = this.needs.slice();
    const queue: NodeId[] = [];
    const reach = (node: NodeId, height: number): void => {
      if (heights[node] !== UNPROVABLE || banned.has(node)) return;
      heights[node] = height;
      queue.push(node);
    };
    for (const { node } of this.graph.inputs) reach(node, 0);
    for (let edge = 0; edge < needs.length; edge++) if (needs[edge] === 0) reach(edgeHead[edge], 1);
    for (const node of queue) {
      for (let at = useStart[node]; at < useStart[node + 1]; at++) {
        if (--needs[uses[at]] === 0) reach(edgeHead[uses[at]], heights[node] + 1);
      }
    }
    return heights;
  }
}
