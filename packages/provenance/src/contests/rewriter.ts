import {
  type AggregateGroup,
  type DerivationGraph,
  type Edge,
  edgesOf,
  graphOf,
  type NodeId,
  packEdges,
} from "@backout/protocol";

/** A graph that is being rewritten. Its nodes keep their ids, and new ones stand for no tuple. */
export class Rewriter {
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
    const { graph, count, written, aggregates } = this;
    const edges = packEdges(count, (node) => written.get(node) ?? edgesOf(graph, node));
    const rewritten = graphOf(edges, graph.inputs);
    rewritten.nodeRelation.set(graph.nodeRelation);
    rewritten.nodeRow.set(graph.nodeRow);
    return { ...rewritten, aggregates };
  }
}
