import { type AggregateGroup, type Edge, edgesOf, type NodeId, type Premise } from "@backout/protocol";
import type { GroundContest, Rivalry } from "./contests.js";
import type { Rewriter } from "./rewriter.js";

/** The nodes that stand for a tuple whose truth may depend on the order of derivation. */
interface Pair {
  /** It holds if the tuple does at the end in some order, and maybe otherwise too. */
  readonly possible: NodeId;
  /** It holds in every order, from when it is first derived. */
  readonly sure: NodeId;
}

/**
 * Gives each doubtful node two more, a lower and an upper bound, between which the engine's result lies for every order of derivation. A doubtful
 * node itself comes to mean "may be derived", which ignores its stratum's constraints:
 *
 * - `sure`: it is derived from sure premises, and nothing that could turn it away may be derived;
 * - `possible`: it may be derived, and nothing sure subsumes it.
 *
 * A negation reads the other bound. Within a stratum "may be derived" reads only itself, so no cycle has a negation.
 */
export class Approximation {
  private readonly pairs = new Map<NodeId, Pair>();
  private readonly contestOf = new Map<NodeId, GroundContest>();
  /** By member: a rivalry of which one holds if one is derived, and the node that says that one surely is. */
  private readonly keys = new Map<NodeId, Key>();

  constructor(
    private readonly rewriter: Rewriter,
    contests: readonly GroundContest[],
    doubtful: readonly NodeId[],
  ) {
    for (const ground of contests) {
      for (const node of [...ground.nodes, ...ground.threatNodes]) this.contestOf.set(node, ground);
      for (const { members, isWhole } of ground.rivalries) {
        if (!isWhole) continue;
        const key = { members, node: rewriter.add(), live: members.filter((node) => !ground.tooDeep.has(node)) };
        for (const node of members) this.keys.set(node, key);
      }
    }
    const results = new Set(rewriter.graph.aggregates.flatMap((group) => group.results.map(({ node }) => node)));
    for (const node of doubtful) {
      const isOwn = results.has(node) || this.contestOf.get(node)?.threats.has(node);
      this.pairs.set(node, { possible: isOwn ? rewriter.add() : node, sure: rewriter.add() });
    }
    const unrivalled = this.unrivalled(contests.flatMap(({ rivalries }) => rivalries));
    const derived = new Map<NodeId, NodeId>();
    for (const node of doubtful)
      if (!results.has(node)) derived.set(node, this.rewrite(node, unrivalled.get(node) ?? []));
    for (const { members, node } of new Set(this.keys.values())) {
      const lifted = this.lift(members.flatMap((member) => edgesOf(rewriter.graph, member)));
      rewriter.set(node, [...members.map((member) => [2 * (derived.get(member) as NodeId)]), ...lifted]);
    }
    for (const [at, group] of rewriter.aggregates.entries())
      if (group.members.some((member) => this.pairs.has(member)))
        rewriter.aggregates[at] = this.rewriteAggregate(group);
  }

  possible(node: NodeId): NodeId {
    return this.pairs.get(node)?.possible ?? node;
  }

  sure(node: NodeId): NodeId {
    return this.pairs.get(node)?.sure ?? node;
  }

  private readonly surely = (premise: Premise): Premise =>
    premise & 1 ? 2 * this.possible(premise >> 1) + 1 : 2 * this.sure(premise >> 1);

  /** Gives the node that says that it is surely derived. */
  private rewrite(node: NodeId, unrivalled: Edge): NodeId {
    const { rewriter } = this;
    const ground = this.contestOf.get(node);
    const edges = edgesOf(rewriter.graph, node);
    // A premise of the same stratum may have done its work before it was subsumed.
    const possibly = (premise: Premise): Premise => {
      if (premise & 1) return 2 * this.sure(premise >> 1) + 1;
      return ground && this.contestOf.get(premise >> 1) === ground ? premise : 2 * this.possible(premise >> 1);
    };
    rewriter.set(
      node,
      edges.map((edge) => [...edge.map(possibly), ...this.emptyKeys(edge)]),
    );
    const sureEdges = [...edges.map((edge) => edge.map(this.surely)), ...(this.keys.has(node) ? [] : this.lift(edges))];
    const derived = rewriter.add(ground?.contest.mayBeCut ? [] : sureEdges);
    const threat = ground?.threats.get(node);
    rewriter.set(this.sure(node), [[2 * derived, ...unrivalled, ...(threat === undefined ? [] : [2 * threat + 1])]]);
    if (threat !== undefined) rewriter.set(this.possible(node), [[2 * node, 2 * this.sure(threat) + 1]]);
    return derived;
  }

  /** By tuple, premises that say that no rival may be derived: none before it, and none after it. */
  private unrivalled(rivalries: readonly Rivalry[]): Map<NodeId, Premise[]> {
    const premises = new Map<NodeId, Premise[]>();
    for (const members of rivalries.flatMap((it) => [it.members, it.members.toReversed()])) {
      let earlier: NodeId | undefined;
      for (const node of members) {
        if (earlier !== undefined) premises.set(node, [...(premises.get(node) ?? []), 2 * earlier + 1]);
        earlier = this.rewriter.any([earlier, node]);
      }
    }
    return premises;
  }

  /** An edge that negates every tuple of a key needs the key to be empty. */
  private emptyKeys(edge: Edge): Premise[] {
    const negated = new Set(edge.filter((premise) => premise & 1).map((premise) => premise >> 1));
    const keys = new Set([...negated].flatMap((node) => this.keys.get(node) ?? []));
    return [...keys].filter(({ live }) => live.every((node) => negated.has(node))).map(({ node }) => 2 * node + 1);
  }

  /** Where edges differ only in which tuple of a key they read, and any will do, a sure edge that reads the key. */
  private lift(edges: readonly Edge[]): Edge[] {
    const all = edges.filter((edge) => edge.some((premise) => this.keys.has(premise >> 1)));
    const given = all.length;
    const lacking = new Map<string, { seen: Set<NodeId>; count: number }>();
    const lifted = new Set<string>();
    for (const edge of all) {
      const premises = [...new Set(edge)].sort((a, b) => a - b);
      for (const premise of premises) {
        const key = premise & 1 ? undefined : this.keys.get(premise >> 1);
        if (key === undefined || this.contestOf.get(premise >> 1)?.tooDeep.has(premise >> 1)) continue;
        const rest = premises.filter((other) => other !== premise);
        const name = `${key.node} ${rest}`;
        const entry = lacking.get(name) ?? { seen: new Set<NodeId>(), count: key.live.length };
        lacking.set(name, entry);
        if (entry.seen.add(premise).size < entry.count) continue;
        const next = [...rest, 2 * key.node].sort((a, b) => a - b);
        if (!lifted.has(`${next}`)) all.push(next);
        lifted.add(`${next}`);
      }
    }
    return all.slice(given).map((edge) => edge.map(this.surely));
  }

  /** The aggregate is taken over its sure members. While another one is possible, any result is, and none is sure. */
  private rewriteAggregate(group: AggregateGroup): AggregateGroup {
    const { rewriter } = this;
    const open = Array.from(group.members).filter((member) => this.pairs.has(member));
    const doubt = rewriter.add(open.map((member) => [2 * this.possible(member), 2 * this.sure(member) + 1]));
    for (const { node } of group.results) {
      rewriter.set(this.possible(node), [[2 * node], [2 * doubt]]);
      rewriter.set(this.sure(node), [[2 * node, 2 * doubt + 1]]);
    }
    return { ...group, members: group.members.map((member) => this.sure(member)) };
  }
}

interface Key {
  readonly node: NodeId;
  readonly members: readonly NodeId[];
  /** The members that some run may accept. */
  readonly live: readonly NodeId[];
}
