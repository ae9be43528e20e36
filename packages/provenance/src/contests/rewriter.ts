import type { AggregateGroup, DerivationGraph, NodeId, Premise } from "@backout/protocol";
import { IntList } from "@backout/store/memory";
import { NO_RULE } from "../graph-builder.js";

/** The premises of an edge. */
export type Edge = readonly Premise[];

export function edgesIn({ edgeStart, premiseStart, premises }: DerivationGraph, node: NodeId): Edge[] {
  const edges: Edge[] = [];
  for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++)
    edges.push(Array.from(premises.subarray(premiseStart[edge], premiseStart[edge + 1])));
  return edges;
}

/** A graph that is being rewritten. Its nodes keep their ids, and new ones stand for no tuple. */
export class Wiring {
  count: number;
  readonly aggregates: AggregateGroup[];
  private readonly written = new Map<NodeId, readonly Edge[]>();

  constructor(readonly graph: DerivationGraph) {
    this.count = graph.nodeRow.length;
    this.aggregates = [...graph.aggregates];
  }

  add(edges: readonly Edge[] = []): NodeId {
    this.written.set(this.count, edges);
    return this.count++;
  }

  /** A node that holds if one of these does. */
  any(nodes: readonly (NodeId | undefined)[]): NodeId {
    const given = nodes.filter((node) => node !== undefined);
    return given.length === 1 ? given[0] : this.add(given.map((node) => [2 * node]));
  }

  set(node: NodeId, edges: readonly Edge[]): void {
    this.written.set(node, edges);
  }

  finish(): DerivationGraph {
    const { graph, count } = this;
    const edgeStart = new Int32Array(count + 1);
    const [premiseStart, premises] = [new IntList(), new IntList()];
    premiseStart.push(0);
    for (let node = 0; node < count; node++) {
      for (const edge of this.written.get(node) ?? edgesIn(graph, node)) {
        for (const premise of edge) premises.push(premise);
        premiseStart.push(premises.length);
      }
      edgeStart[node + 1] = premiseStart.length - 1;
    }
    const [nodeRelation, nodeRow] = [graph.nodeRelation, graph.nodeRow].map((known) => {
      const all = new Int32Array(count).fill(-1);
      all.set(known);
      return all;
    });
    return {
      nodeRelation,
      nodeRow,
      edgeStart,
      edgeRule: new Int32Array(edgeStart[count]).fill(NO_RULE),
      premiseStart: premiseStart.view(),
      premises: premises.view(),
      inputs: graph.inputs,
      aggregates: this.aggregates,
    };
  }
}
