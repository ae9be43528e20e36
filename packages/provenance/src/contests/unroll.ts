import type { NodeId } from "@backout/protocol";
import type { GroundContest, Rivalry } from "./contests.js";
import { type Edge, edgesIn, type Wiring } from "./wiring.js";

/** A larger circuit is slower to search than candidates are to refute. */
const MOST_STEPS = 100_000;

interface Instance {
  readonly head: NodeId;
  /** The place of its rule in the stratum. */
  readonly turn: number;
  readonly premises: Edge;
}

/**
 * Rewrites a contest of choices as the engine runs it: round by round, rule by rule, and by value, a tuple is accepted if
 * it is offered and none of its keys is taken. Its nodes then agree with the engine on every part of the update. Tells
 * whether it has done so, which it does not for subsumption, a size limit, or too many steps.
 */
export function unroll(wiring: Wiring, ground: GroundContest): boolean {
  if (ground.contest.mayBeCut || ground.threats.size > 0) return false;
  const rivalriesOf = new Map<NodeId, Rivalry[]>(ground.nodes.map((node) => [node, []]));
  for (const rivalry of ground.rivalries) for (const node of rivalry.members) rivalriesOf.get(node)?.push(rivalry);
  const rounds = schedule(wiring, ground, rivalriesOf);
  if (rounds === undefined) return false;

  const held = new Map<NodeId, NodeId>();
  const taken = new Map<Rivalry, NodeId>();
  for (const instances of rounds) {
    const accepted: [head: NodeId, now: NodeId][] = [];
    for (const { head, premises } of instances) {
      const rivalries = rivalriesOf.get(head) ?? [];
      const offer = wiring.add([premises.map((it) => (held.has(it >> 1) ? 2 * (held.get(it >> 1) as NodeId) : it))]);
      const free = rivalries.flatMap((it) => (taken.has(it) ? [2 * (taken.get(it) as NodeId) + 1] : []));
      const accept = wiring.add([[2 * offer, ...free]]);
      // A tuple that is turned away by its only key finds that key taken.
      for (const it of rivalries) taken.set(it, wiring.any([taken.get(it), rivalries.length === 1 ? offer : accept]));
      accepted.push([head, accept]);
    }
    for (const [head, now] of accepted) held.set(head, wiring.any([held.get(head), now]));
  }
  for (const node of ground.nodes) wiring.set(node, held.has(node) ? [[2 * (held.get(node) as NodeId)]] : []);
  return true;
}

/** For each round, the instances that can fire in it, in the engine's order. */
function schedule(
  { graph }: Wiring,
  { nodes, places, contest }: GroundContest,
  rivalriesOf: ReadonlyMap<NodeId, readonly Rivalry[]>,
): Instance[][] | undefined {
  const turns = new Map(contest.stratum.rules.map((rule, turn) => [rule, turn]));
  const readers = new Map<NodeId, Instance[]>(nodes.map((node) => [node, []]));
  let due: Instance[] = [];
  for (const head of nodes) {
    for (const [at, premises] of edgesIn(graph, head).entries()) {
      const instance = { head, premises, turn: turns.get(graph.edgeRule[graph.edgeStart[head] + at]) ?? -1 };
      const own = premises.filter((premise) => readers.has(premise >> 1));
      for (const premise of own) readers.get(premise >> 1)?.push(instance);
      if (own.length === 0) due.push(instance);
    }
  }
  // Each round accepts a tuple, and no two accepted tuples share a rivalry.
  const mostRounds = new Set(nodes.map((node) => rivalriesOf.get(node)?.[0] ?? node)).size;
  const rounds: Instance[][] = [];
  const offered = new Set<NodeId>();
  for (let steps = 0; due.length > 0 && rounds.length < mostRounds; ) {
    steps += due.length;
    if (steps > MOST_STEPS) return undefined;
    rounds.push(due.sort((a, b) => a.turn - b.turn || (places.get(a.head) ?? 0) - (places.get(b.head) ?? 0)));
    const heads = new Set(due.map(({ head }) => head));
    for (const head of heads) offered.add(head);
    due = [...new Set([...heads].flatMap((head) => readers.get(head) ?? []))].filter(({ premises }) =>
      premises.every((premise) => offered.has(premise >> 1) || !readers.has(premise >> 1)),
    );
  }
  return rounds;
}
