import type { RelationId } from "@backout/datalog/model";
import type { AggregateGroup, DerivationGraph, InputNode, NodeId, Premise, TupleRef } from "@backout/protocol";
import type { Store } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Run } from "./frontier.js";
import { RowNodes } from "./row-nodes.js";
import { detachGroup } from "./wide-groups.js";

const NO_TUPLE = -1;

/** A derivation graph as it grows. Edges come in any order and stay where they were found, until `finish` sorts them. */
export class GraphDraft {
  readonly inputs: InputNode[] = [];
  readonly aggregates: AggregateGroup[] = [];
  private readonly nodeRelation = new IntList();
  private readonly nodeRow = new IntList();
  private readonly runs: Run[] = [];
  /** By rule, the edges that came one at a time, each as its head, its number of premises, and the premises. */
  private readonly single = new Map<number, IntList>();
  /** By relation. */
  private readonly nodes: (RowNodes | undefined)[];

  constructor(private readonly store: Store) {
    this.nodes = store.relations.map(() => undefined);
  }

  get nodeCount(): number {
    return this.nodeRow.length;
  }

  /** The tuples that have nodes, in the nodes' order. */
  tuples(): TupleRef[] {
    const rows = this.nodeRow.items;
    const all = Array.from(this.nodeRelation.view(), (relation, node) => ({ relation, row: rows[node] }));
    return all.filter(({ relation }) => relation !== NO_TUPLE);
  }

  /** The tuple's node. It is new if it is the last. */
  nodeOf(relation: RelationId, row: number): NodeId {
    let nodes = this.nodes[relation];
    if (nodes === undefined) {
      nodes = new RowNodes(this.store.relations[relation].size);
      this.nodes[relation] = nodes;
    }
    const known = nodes.get(row);
    if (known >= 0) return known;
    nodes.set(row, this.nodeCount);
    return this.addNode(relation, row);
  }

  addNode(relation: RelationId = NO_TUPLE, row: number = NO_TUPLE): NodeId {
    this.nodeRelation.push(relation);
    this.nodeRow.push(row);
    return this.nodeRow.length - 1;
  }

  addEdge(head: NodeId, rule: number, premises: readonly Premise[]): void {
    const edges = this.single.get(rule) ?? new IntList();
    this.single.set(rule, edges);
    edges.push(head);
    edges.push(premises.length);
    for (const premise of premises) edges.push(premise);
  }

  /** The draft keeps the run, which has no aggregate. Its tuples must have nodes by the time of `finish`. */
  addRun(run: Run): void {
    this.runs.push(run);
  }

  finish(): DerivationGraph {
    const { nodeCount, inputs, aggregates, runs, single } = this;
    const { words } = this.store;
    const nodes = this.nodes as readonly RowNodes[];
    // Each node's counts start one place on, become its starts, and are moved back into place by being used as cursors.
    const [edgeStart, firstPremise] = [new Int32Array(nodeCount + 2), new Int32Array(nodeCount + 2)];
    for (const run of runs) countRun(run, nodes[run.relation], edgeStart, firstPremise);
    for (const edges of single.values()) countEdges(edges.view(), edgeStart, firstPremise);
    for (let node = 2; node < nodeCount + 2; node++) {
      edgeStart[node] += edgeStart[node - 1];
      firstPremise[node] += firstPremise[node - 1];
    }
    const graph = {
      nodeRelation: this.nodeRelation.view(),
      nodeRow: this.nodeRow.view(),
      edgeStart: edgeStart.subarray(0, nodeCount + 1),
      edgeRule: new Int32Array(edgeStart[nodeCount + 1]),
      premiseStart: new Int32Array(edgeStart[nodeCount + 1] + 1),
      premises: new Int32Array(firstPremise[nodeCount + 1]),
      inputs,
      aggregates: words ? aggregates.map((group) => detachGroup(group, words)) : aggregates,
    };
    for (const run of runs) placeRun(run, nodes, graph, firstPremise);
    for (const [rule, edges] of single) placeEdges(rule, edges.view(), graph, firstPremise);
    return graph;
  }
}

function countRun({ rows, ints }: Run, nodes: RowNodes, edgeCounts: Int32Array, premiseCounts: Int32Array): void {
  for (let at = 0; at < ints.length; at += 2 + ints[at + 1]) {
    const place = nodes.get(rows[ints[at]]) + 2;
    edgeCounts[place]++;
    premiseCounts[place] += ints[at + 1] >> 1;
  }
}

function placeRun(run: Run, nodes: readonly RowNodes[], graph: DerivationGraph, nextPremise: Int32Array): void {
  const { relation, rows, rule, ints } = run;
  const { edgeStart, edgeRule, premiseStart, premises } = graph;
  const heads = nodes[relation];
  for (let at = 0; at < ints.length; ) {
    const cursor = heads.get(rows[ints[at]]) + 1;
    const end = at + 2 + ints[at + 1];
    const edge = edgeStart[cursor]++;
    let to = nextPremise[cursor];
    for (at += 2; at < end; at += 2) premises[to++] = 2 * nodes[ints[at] >> 1].get(ints[at + 1]) + (ints[at] & 1);
    nextPremise[cursor] = to;
    premiseStart[edge + 1] = to;
    edgeRule[edge] = rule;
  }
}

function countEdges(edges: Int32Array, edgeCounts: Int32Array, premiseCounts: Int32Array): void {
  for (let at = 0; at < edges.length; at += 2 + edges[at + 1]) {
    edgeCounts[edges[at] + 2]++;
    premiseCounts[edges[at] + 2] += edges[at + 1];
  }
}

function placeEdges(rule: number, edges: Int32Array, graph: DerivationGraph, nextPremise: Int32Array): void {
  const { edgeStart, edgeRule, premiseStart, premises } = graph;
  for (let at = 0; at < edges.length; ) {
    const cursor = edges[at] + 1;
    const end = at + 2 + edges[at + 1];
    const edge = edgeStart[cursor]++;
    let to = nextPremise[cursor];
    for (at += 2; at < end; at++) premises[to++] = edges[at];
    nextPremise[cursor] = to;
    premiseStart[edge + 1] = to;
    edgeRule[edge] = rule;
  }
}
