/** An update that came in steps, as one. Nothing here writes the store, so it may run while an engine is at work. */

import type { RelationId } from "@backout/datalog/model";
import { type Applied, type Delta, type RankChange, Revision } from "@backout/evaluator/states";
import type { Change } from "@backout/protocol";
import type { Store } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { keyOfFact, type Listed, netChanges } from "../open/compare.js";

export interface Step extends Applied {
  readonly changes: readonly Change[];
  readonly listed: Listed;
}

/** How much a step holds. */
export function sizeOf({ revision, listed }: Step): number {
  let size = 1 + listed.length;
  for (const { gained, lost } of revision.deltas.values()) size += gained.length + lost.length;
  for (const { rows } of revision.rankChanges) size += rows.length;
  return size;
}

/** The engine must be at the end of the last. The result takes their place: none of them may be toggled any more. */
export function joined(store: Store, steps: readonly Step[]): Step {
  if (steps.length === 1) return steps[0];
  const changes = netChanges(steps.flatMap((step) => step.changes));
  const lines = new Map(steps.flatMap(({ listed }) => listed).map((line) => [keyOfFact(line), line]));
  return {
    revision: joinedRevisions(
      store,
      steps.map(({ revision }) => revision),
    ),
    work: steps.reduce((sum, { work }) => sum + work, 0),
    changes,
    listed: changes.flatMap((change) => lines.get(keyOfFact(change)) ?? []),
  };
}

export function joinedRevisions(store: Store, revisions: readonly Revision[]): Revision {
  const deltas = new Map<RelationId, Delta>();
  for (const [id, own] of byRelation(revisions.flatMap((it) => [...it.deltas]))) {
    const delta = netDelta(own, store.relations[id].size);
    if (delta.gained.length + delta.lost.length > 0) deltas.set(id, delta);
  }
  const ranks = Array.from(
    byRelation(revisions.flatMap((it) => it.rankChanges.map((change) => [change.relation, change] as const))),
    ([id, own]) => firstRanks(own, store.relations[id].size),
  );
  const [{ from, counters, leastBelow }, { to }] = [revisions[0], revisions[revisions.length - 1]];
  return new Revision(deltas, from, ranks, counters, leastBelow, to);
}

/** A row that comes and goes an odd number of times has done what it did first. `size` is the relation's. */
export function netDelta(deltas: readonly Delta[], size: number): Delta {
  if (deltas.length === 1) return deltas[0];
  const isOdd = new Bits(size);
  for (const { gained, lost } of deltas) for (const rows of [gained, lost]) for (const row of rows) isOdd.flip(row);
  const net = { gained: new IntList(), lost: new IntList() };
  for (const delta of deltas) {
    for (const side of ["gained", "lost"] as const) {
      for (const row of delta[side]) {
        if (!isOdd.has(row)) continue;
        isOdd.flip(row);
        net[side].push(row);
      }
    }
  }
  return { gained: net.gained.view(), lost: net.lost.view() };
}

/** The first step that wrote a row knows the rank that it had before them all. */
function firstRanks(changes: readonly RankChange[], size: number): RankChange {
  if (changes.length === 1) return changes[0];
  const [rows, ranks, isListed] = [new IntList(), new IntList(), new Bits(size)];
  for (const change of changes) {
    for (let at = 0; at < change.rows.length; at++) {
      if (isListed.has(change.rows[at])) continue;
      isListed.flip(change.rows[at]);
      rows.push(change.rows[at]);
      ranks.push(change.ranks[at]);
    }
  }
  return { relation: changes[0].relation, rows: rows.view(), ranks: ranks.view() };
}

function byRelation<Item>(items: readonly (readonly [RelationId, Item])[]): Map<RelationId, Item[]> {
  const groups = new Map<RelationId, Item[]>();
  for (const [id, item] of items) {
    if (!groups.has(id)) groups.set(id, []);
    groups.get(id)?.push(item);
  }
  return groups;
}

class Bits {
  private readonly words: Int32Array;

  constructor(size: number) {
    this.words = new Int32Array((size >>> 5) + 1);
  }

  has(at: number): boolean {
    return ((this.words[at >>> 5] >>> at) & 1) !== 0;
  }

  flip(at: number): void {
    this.words[at >>> 5] ^= 1 << at;
  }
}
