import { stronglyConnected } from "@backout/datalog/model";
import type { Pool } from "@backout/pool";
import { type DerivationGraph, edgesOf, type NodeId, packEdges } from "@backout/protocol";
import { Heights, UNPROVABLE } from "../heights.js";
import { Component } from "./component.js";
import { countOnWorkers } from "./count-on-workers.js";
import { Counter, type ProofCount } from "./counter.js";

/** How many nodes and premises this thread reads for one count, before the workers take over. */
const OWN_WORK = 10_000_000;
/** What a pass over a component costs beside those. */
const WORK_OF_PASS = 100;

export interface Counting {
  readonly pool: Pool;
  /** Asked often. Once it says no, the count ends soon and is partial. */
  readonly goesOn: () => boolean;
  /** Awaited between counts, to let the event loop run. */
  readonly pause?: () => Promise<void>;
  readonly ownWork?: number;
}

/**
 * How many trees `listProofTrees` gives. A tuple can stand below itself only by way of a cycle, so counts multiply
 * everywhere but inside one.
 */
export async function countProofTrees(graph: DerivationGraph, root: NodeId, counting: Counting): Promise<ProofCount> {
  const heights = new Heights(graph).without(new Set());
  const edges = Array.from(heights, (height, node) =>
    height === 0 || height === UNPROVABLE ? [] : usableEdges(graph, node, heights),
  );
  const successors = edges.map((own) => own.flat());
  const counts: bigint[] = Array.from(heights, (height) => (height === UNPROVABLE ? 0n : 1n));
  const components = stronglyConnected(successors);
  const entries = entriesOf(components, successors, root);
  let isPartial = false;
  for (const nodes of components) {
    if (!nodes.some((node) => entries.has(node)) || edges[nodes[0]].length === 0) continue;
    if (nodes.length === 1) {
      const [node] = nodes;
      counts[node] = edges[node].reduce((sum, edge) => sum + edge.reduce((sofar, it) => sofar * counts[it], 1n), 0n);
      continue;
    }
    nodes.sort((a, b) => heights[a] - heights[b]);
    const component = componentOf(nodes, edges, counts);
    // Proofs along falling heights have no cycle and are quick to count, which gives a lower bound for a count that is stopped.
    const least = component.countsInOrder([...nodes.keys()]);
    const counter = new Counter(component);
    for (const [at, node] of nodes.entries()) {
      if (!entries.has(node)) continue;
      const found = counting.goesOn()
        ? await countInComponent(component, counter, at, counting)
        : { count: 0n, isPartial: true };
      counts[node] = found.count > least[at] ? found.count : least[at];
      isPartial ||= found.isPartial;
      await counting.pause?.();
    }
  }
  return { count: counts[root], isPartial };
}

async function countInComponent(
  component: Component,
  counter: Counter,
  node: NodeId,
  counting: Counting,
): Promise<ProofCount> {
  const { pool, goesOn, ownWork = OWN_WORK } = counting;
  const subproblem = { node, among: new Uint8Array(component.size).fill(1) };
  let passes = ownWork / (WORK_OF_PASS + component.size + component.graph.premises.length);
  const own = counter.count(subproblem, () => passes-- > 0 && goesOn());
  if (!own.isPartial || !goesOn()) return own;
  const shared = await countOnWorkers(component, subproblem, pool, goesOn);
  return shared.isPartial && own.count > shared.count ? own : shared;
}

/** The premises that are not negated, of each edge that some proof of the node can start with. */
function usableEdges(graph: DerivationGraph, node: NodeId, heights: Int32Array): NodeId[][] {
  return edgesOf(graph, node)
    .map((edge) => edge.filter((premise) => premise % 2 === 0).map((premise) => premise / 2))
    .filter((edge) => edge.every((premise) => premise !== node && heights[premise] !== UNPROVABLE));
}

/** The nodes whose own counts are needed: the root, and those below it that are premises from outside their component. */
function entriesOf(components: readonly NodeId[][], successors: readonly NodeId[][], root: NodeId): Set<NodeId> {
  const entries = new Set([root]);
  for (const nodes of components.toReversed()) {
    if (!nodes.some((node) => entries.has(node))) continue;
    const own = new Set(nodes);
    for (const node of nodes) for (const premise of successors[node]) if (!own.has(premise)) entries.add(premise);
  }
  return entries;
}

function componentOf(nodes: readonly NodeId[], edges: readonly NodeId[][][], counts: readonly bigint[]): Component {
  const places = new Map(nodes.map((node, at) => [node, at]));
  const inside = (edge: readonly NodeId[]): number[] => edge.flatMap((it) => places.get(it) ?? []).map((at) => 2 * at);
  const weightOf = (edge: readonly NodeId[]): bigint =>
    edge.reduce((weight, premise) => (places.has(premise) ? weight : weight * counts[premise]), 1n);
  const weights = nodes.flatMap((node) => edges[node].map(weightOf));
  return new Component({ ...packEdges(nodes.length, (at) => edges[nodes[at]].map(inside)), weights });
}
