import { type DerivationGraph, type Edge, edgesOf, type NodeId } from "@backout/protocol";
import type { GroundContest, Rivalry } from "./contests.js";

/** A larger circuit is slower to search than candidates are to refute. */
const MOST_STEPS = 200_000;

export interface Instance {
  readonly head: NodeId;
  /** The place of its rule in the stratum. */
  readonly turn: number;
  readonly premises: Edge;
}

/** Tuples of which the first that is offered is accepted, and no other: a whole rivalry, or one tuple without rivals. */
interface Slot {
  readonly offered: Set<NodeId>;
  /** By now it is filled whichever changes are applied, so later offers do nothing. */
  isFilled: boolean;
}

/** For each round of a contest of choices, the instances that can act in it, in the engine's order. Nothing if too many. */
export function schedule(
  graph: DerivationGraph,
  { nodes, places, contest }: GroundContest,
  rivalriesOf: ReadonlyMap<NodeId, readonly Rivalry[]>,
): Instance[][] | undefined {
  const turns = new Map(contest.stratum.rules.map((rule, turn) => [rule, turn]));
  const readers = new Map<NodeId, Instance[]>(nodes.map((node) => [node, []]));
  let due: Instance[] = [];
  for (const head of nodes) {
    for (const [at, premises] of edgesOf(graph, head).entries()) {
      const instance = { head, premises, turn: turns.get(graph.edgeRule[graph.edgeStart[head] + at]) ?? -1 };
      const own = premises.filter((premise) => readers.has(premise >> 1));
      for (const premise of own) readers.get(premise >> 1)?.push(instance);
      if (own.length === 0) due.push(instance);
    }
  }
  const slots = slotsOf(rivalriesOf);
  // Each round accepts a tuple, and no two accepted tuples share a rivalry.
  const mostRounds = new Set(nodes.map((node) => rivalriesOf.get(node)?.[0] ?? node)).size;
  const rounds: Instance[][] = [];
  const offered = new Set<NodeId>();
  let filling = due.flatMap(({ head, premises }) => (premises.length === 0 && slots.get(head)) || []);
  for (let steps = 0; due.length > 0 && rounds.length < mostRounds; ) {
    steps += due.length;
    if (steps > MOST_STEPS) return undefined;
    rounds.push(due.sort((a, b) => a.turn - b.turn || (places.get(a.head) ?? 0) - (places.get(b.head) ?? 0)));
    const heads = new Set(due.map(({ head }) => head));
    for (const head of heads) {
      offered.add(head);
      slots.get(head)?.offered.add(head);
    }
    const filled = [...new Set(filling)].filter(({ isFilled }) => !isFilled);
    for (const slot of filled) slot.isFilled = true;
    filling = filled.flatMap((slot) => filledFrom(slot, slots, readers));
    due = [...new Set([...heads].flatMap((head) => readers.get(head) ?? []))].filter(
      ({ head, premises }) =>
        !slots.get(head)?.isFilled &&
        premises.every((premise) => offered.has(premise >> 1) || !readers.has(premise >> 1)),
    );
  }
  return rounds;
}

function slotsOf(rivalriesOf: ReadonlyMap<NodeId, readonly Rivalry[]>): Map<NodeId, Slot> {
  const slots = new Map<NodeId, Slot>();
  for (const [node, [rivalry]] of rivalriesOf) {
    if (slots.has(node) || rivalry?.isWhole === false) continue;
    const slot = { offered: new Set<NodeId>(), isFilled: false };
    for (const member of rivalry?.members ?? [node]) slots.set(member, slot);
  }
  return slots;
}

/** The slots that get an offer by the next round, whichever tuple has filled `source`. */
function filledFrom(
  source: Slot,
  slots: ReadonlyMap<NodeId, Slot>,
  readers: ReadonlyMap<NodeId, readonly Instance[]>,
): Slot[] {
  const holds = (node: NodeId): boolean => {
    const slot = slots.get(node);
    return slot?.isFilled === true && slot.offered.size === 1 && slot.offered.has(node);
  };
  const covered = new Map<Slot, Set<NodeId>>();
  for (const member of source.offered) {
    for (const { head, premises } of readers.get(member) ?? []) {
      const target = slots.get(head);
      if (target && premises.every((premise) => premise >> 1 === member || holds(premise >> 1)))
        covered.set(target, (covered.get(target) ?? new Set<NodeId>()).add(member));
    }
  }
  return [...covered].filter(([, members]) => members.size === source.offered.size).map(([target]) => target);
}
