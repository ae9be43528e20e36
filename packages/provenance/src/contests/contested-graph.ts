import type { DerivationGraph, Goal, InputNode, NodeId, Slice } from "@backout/protocol";
import { Approximation } from "./approximation.js";
import type { GroundContest } from "./contests.js";
import { Rewriter } from "./rewriter.js";
import { unroll } from "./unroll.js";

/** Derivations between the bounds that pass through contests, and the slices that can be made of them. */
export class ContestedGraph {
  /** Per node, the nodes beside its premises that its truth depends on. Past the nodes come hubs, which stand for several. */
  private readonly links = new Map<NodeId, readonly NodeId[]>();
  private readonly readers: NodeId[][];

  constructor(
    private readonly graph: DerivationGraph,
    private readonly goals: readonly Goal[],
    private readonly contests: readonly GroundContest[],
  ) {
    let count = graph.nodeRow.length;
    const link = (nodes: readonly NodeId[], targets: readonly NodeId[]): void => {
      for (const node of nodes) this.links.set(node, [...(this.links.get(node) ?? []), count]);
      this.links.set(count++, targets);
    };
    for (const { members, results } of graph.aggregates)
      link(
        results.map(({ node }) => node),
        Array.from(members),
      );
    for (const { nodes, rivalries, threats, limiters } of contests) {
      for (const { members } of rivalries) link(members, members);
      for (const [node, threat] of threats) link([node], [threat]);
      if (limiters.length > 0) link(nodes, limiters);
    }
    this.readers = Array.from({ length: count }, () => []);
    for (let node = 0; node < count; node++) for (const other of this.below(node)) this.readers[other].push(node);
  }

  /** The changes that can matter. */
  get inputs(): readonly InputNode[] {
    return this.graph.inputs;
  }

  /**
   * A slice whose goals pass for every answer. With `inOrder`, choices are made in the engine's order where that can be
   * written down, and with `isExact` it then agrees with the engine.
   */
  relaxed(inOrder: boolean): { slice: Slice; isExact: boolean } {
    const { graph, approximation, isExact } = this.rewritten(inOrder);
    const goals = this.goals.map(({ node, holds }) => ({
      node: holds ? approximation.possible(node) : approximation.sure(node),
      holds,
    }));
    return { slice: { graph, goals }, isExact };
  }

  /** A slice whose goals pass only for what is an answer in every order of derivation. */
  strict(): Slice {
    const { graph, approximation } = this.rewritten(false);
    const goals = this.goals.map(({ node, holds }) => ({
      node: holds ? approximation.sure(node) : approximation.possible(node),
      holds,
    }));
    return { graph, goals };
  }

  /** The changes that decide a goal. Two parts of the update that agree on them agree on the goal, on the engine. */
  inputsBehind(goal: number): InputNode[] {
    const reached = new Set([this.goals[goal].node]);
    for (const node of reached) for (const other of this.below(node)) reached.add(other);
    return this.graph.inputs.filter(({ node }) => reached.has(node));
  }

  private rewritten(inOrder: boolean): { graph: DerivationGraph; approximation: Approximation; isExact: boolean } {
    const doubtful = new Set<NodeId>();
    const open: GroundContest[] = [];
    const unrolled = new Rewriter(this.graph);
    for (const ground of this.contests) {
      const { nodes, threatNodes, rivalries, threats, contest } = ground;
      if (rivalries.length + threats.size === 0 && !contest.mayBeCut) continue;
      if (inOrder && !nodes.some((node) => doubtful.has(node)) && unroll(unrolled, ground)) continue;
      open.push(ground);
      const pending = [...nodes, ...threatNodes];
      for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
        if (doubtful.has(node)) continue;
        doubtful.add(node);
        for (const reader of this.readers[node]) pending.push(reader);
      }
    }
    const count = this.graph.nodeRow.length;
    const rewriter = new Rewriter(unrolled.count > count ? unrolled.finish() : this.graph);
    const approximation = new Approximation(
      rewriter,
      open,
      [...doubtful].filter((node) => node < count),
    );
    return { graph: rewriter.finish(), approximation, isExact: this.goals.every(({ node }) => !doubtful.has(node)) };
  }

  private below(node: NodeId): NodeId[] {
    const { edgeStart, premiseStart, premises, nodeRow } = this.graph;
    const own =
      node < nodeRow.length ? premises.subarray(premiseStart[edgeStart[node]], premiseStart[edgeStart[node + 1]]) : [];
    return [...Array.from(own, (premise) => premise >> 1), ...(this.links.get(node) ?? [])];
  }
}
