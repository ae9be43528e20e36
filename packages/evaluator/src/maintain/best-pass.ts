import { type KeyIndex, type Relation, State, type StateBits } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { orderOf } from "../evaluate/best-rows.js";
import { Journal, swapRanks } from "../evaluate/journal.js";
import type { Pausable } from "../limits/pausable.js";
import { OverBudget } from "../limits/watch.js";
import type { Machine } from "../machine.js";
import { roundRank } from "../ranks.js";
import type { Additive } from "./additive.js";
import { NO_HEIGHT } from "./agenda.js";
import type { Receiver } from "./heads.js";
import type { Layer } from "./layer.js";
import { Pass } from "./pass.js";
import { RankQueue } from "./rank-queue.js";
import type { Transition } from "./transition.js";
import type { Triggers } from "./triggers.js";

/** Maintains an additive stratum across an update, and tells whether it has. If not, the stratum is to be recomputed. */
export function* maintainBest(
  machine: Machine,
  facts: readonly number[],
  layer: Layer,
  transition: Transition,
): Pausable<boolean> {
  const { additive } = layer;
  const { watch, thresholds } = machine;
  // Whether a run stops at a term can depend on rows that are subsumed later, which only its rounds can tell.
  const isSafe = (): boolean => additive?.cannotWrap() === true && !layer.checks.judge();
  if (!additive || !isSafe()) return false;
  const { budget } = watch;
  watch.budget = Math.min(budget, watch.work + thresholds.workShare * layer.knownOrGuessedWork + thresholds.spareWork);
  try {
    yield* new BestPass(machine, facts, transition, additive, layer.triggers).run();
    if (isSafe()) return true;
  } catch (error) {
    if (!(error instanceof OverBudget) || watch.work > budget) throw error;
  } finally {
    watch.budget = budget;
  }
  watch.restartRounds();
  return false;
}

/**
 * Bounds an additive stratum, and tells whether it has. Two updates give each group's best from the facts that must hold, and
 * from those that may. Every mix has a value between the two, and derives it through such values alone. So `must` is what both
 * have, and `may` is what the rules derive that is no worse than the first.
 */
export function* boundBest(
  machine: Machine,
  facts: readonly number[],
  { additive, triggers }: Layer,
  must: Transition,
  may: Transition,
): Pausable<boolean> {
  if (!additive?.cannotWrap()) return false;
  const { store } = machine;
  const { id } = additive;
  const changed = new IntList();
  for (const bound of [must, may]) {
    const journal = new Journal(store, State.current, bound.to.positive);
    machine.epoch++;
    try {
      yield* new BestPass(machine, facts, { ...bound, journal }, additive, triggers).run();
    } finally {
      journal.close();
      swapRanks(store, journal.rankChanges);
    }
    for (const { gained, lost } of journal.deltas.values()) for (const rows of [gained, lost]) changed.pushAll(rows);
  }
  const relation = store.relations[id];
  const beaten = changed.view().filter((row) => (relation.state[row] & State.may) === 0);
  yield* new BestPass(machine, facts, may, additive, triggers).widen(changed);
  if (!additive.cannotWrap()) return false;
  for (const row of beaten) relation.state[row] &= ~State.must;
  for (const { journal } of [must, may]) {
    journal.of(id).touchAll(changed.view());
    journal.close();
    // No rank has been written.
    journal.rankChanges.length = 0;
  }
  return true;
}

/**
 * Maintains the best rows of an `Additive` stratum, as Ramalingam and Reps do shortest paths. First the rows go that have lost
 * their derivations from lower ranks. What is derived for their groups, or has become derivable, then improves on the rest, in
 * order of rank. A row that gives way makes no suspects: all that rests on it is about to be improved as well.
 *
 * The rows that hold get their least ranks. The ranks of the others mean nothing afterwards.
 */
class BestPass extends Pass {
  private readonly relation: Relation;
  private readonly index: KeyIndex;
  private readonly compare: (a: number, b: number) => number;
  /** By the first row of a group, the rows that hold there. */
  private readonly holders = new Map<number, number[]>();
  /** Pairs of a row and its derivation's height. */
  private readonly offers = new IntList();
  private readonly offer: Receiver = {
    areOld: false,
    take: (_, rows, heights, count) => {
      for (let at = 0; at < count; at++) {
        this.offers.push(rows[at]);
        this.offers.push(heights[at]);
      }
    },
  };

  constructor(
    machine: Machine,
    facts: readonly number[],
    transition: Transition,
    private readonly additive: Additive,
    private readonly triggers: Triggers,
  ) {
    super(machine, facts, transition);
    this.relation = machine.store.relations[additive.id];
    this.index = this.relation.index(additive.ranking.key);
    this.compare = orderOf(additive.ranking, machine.store);
  }

  *run(): Pausable {
    const { firing, triggers, relation } = this;
    const { watch } = this.machine;
    const { id } = this.additive;
    const bit = this.transition.to.positive;
    yield* this.deriveFor(yield* this.withdraw());
    yield* firing.onChanges(triggers, undefined, this.offer);
    watch.restartRounds();
    const queue = new RankQueue();
    const due = new IntList();
    for (;;) {
      this.takeOffers((row, height) => this.improve(row, roundRank(height), queue));
      const bucket = queue.pop();
      if (bucket === undefined) return;
      due.length = 0;
      for (const row of (bucket.rows.get(id) as IntList).view())
        if ((relation.state[row] & bit) !== 0 && relation.rank[row] === bucket.rank) due.push(row);
      yield* firing.onRows(triggers, id, due, this.offer);
      watch.round();
      if (watch.isPauseDue) yield;
    }
  }

  /** Adds to `may`, and to `open`, all that is derived for the groups of `open` and that no row of `must` beats. */
  *widen(open: IntList): Pausable {
    const { relation } = this;
    const { watch } = this.machine;
    watch.restartRounds();
    // Only its last row can make a lowest proof meet a group twice, so this ends even where `must` has nothing.
    const groups = yield* this.deriveFor(open);
    for (let round = 0; round <= groups && this.offers.length > 0; round++) {
      const added = new IntList();
      this.takeOffers((row) => {
        if ((relation.state[row] & State.may) !== 0 || this.against(row, this.holdersBeside(row, State.must)) > 0)
          return;
        relation.state[row] |= State.may;
        added.push(row);
      });
      open.pushAll(added.view());
      yield* this.firing.onRows(this.triggers, this.additive.id, added, this.offer);
      watch.round();
      if (watch.isPauseDue) yield;
    }
  }

  /** Removes the rows that have lost their derivations from lower ranks, and gives them. */
  private *withdraw(): Pausable<IntList> {
    const { agenda, firing, triggers } = this;
    const { watch } = this.machine;
    const { id } = this.additive;
    const lost = new IntList();
    watch.restartRounds();
    agenda.restart(triggers.isRanked);
    yield* firing.onChanges(triggers, agenda.suspect, undefined);
    for (let bucket = agenda.next(); bucket; bucket = agenda.next()) {
      const rows = agenda.takeSuspects(id, bucket.rows.get(id) as IntList);
      const heights = yield* this.keepUnfounded(triggers, id, rows);
      yield* firing.onRows(triggers, id, rows, agenda.suspect);
      agenda.remove({ id, rows, heights: heights.fill(NO_HEIGHT) });
      lost.pushAll(rows.view());
      watch.round();
      if (watch.isPauseDue) yield;
    }
    return lost;
  }

  /** Offers all that the rules derive for the groups of these rows, and gives the number of groups. */
  private *deriveFor(rows: IntList): Pausable<number> {
    this.index.extend();
    const firsts = Int32Array.from(new Set(rows.view().map((row) => this.groupOf(row)[0])));
    for (const trigger of this.additive.byGroup)
      yield* this.firing.fire(this.transition.to, this.offer, trigger, this.relation, firsts, firsts.length);
    return firsts.length;
  }

  private takeOffers(take: (row: number, height: number) => void): void {
    const { items, length } = this.offers;
    this.index.extend();
    for (let at = 0; at < length; at += 2) take(items[at], items[at + 1]);
    this.offers.length = 0;
    this.machine.watch.tick(length);
  }

  /** Makes the row hold with this rank and queues it, unless its group has a better row, or it holds with as low a rank. */
  private improve(row: number, rank: number, queue: RankQueue): void {
    const { relation } = this;
    const { isRanked } = this.triggers;
    const { id } = this.additive;
    const bit = this.transition.to.positive;
    const touches = this.transition.journal.of(id);
    if ((relation.state[row] & bit) === 0) {
      const holders = this.holdersBeside(row, bit);
      const order = this.against(row, holders);
      if (order > 0) return;
      for (const holder of order < 0 ? holders.splice(0) : []) {
        touches.touch(holder);
        relation.state[holder] &= ~bit;
      }
      holders.push(row);
    } else if (!isRanked || relation.rank[row] <= rank) return;
    touches.touch(row);
    relation.state[row] |= bit;
    if (!isRanked) return;
    relation.rank[row] = rank;
    queue.push(rank, id, row);
  }

  /** Below 0 if the row is better than these holders of its group, or there are none. */
  private against(row: number, holders: readonly number[]): number {
    const { relation } = this;
    const { column } = this.additive.ranking;
    return holders.length === 0 ? -1 : this.compare(relation.value(row, column), relation.value(holders[0], column));
  }

  /** A pass asks for one state only, and reads each group once. */
  private holdersBeside(row: number, state: StateBits): number[] {
    const group = this.groupOf(row);
    let holders = this.holders.get(group[0]);
    if (holders === undefined) {
      holders = [];
      for (const peer of group) if ((this.relation.state[peer] & state) !== 0) holders.push(peer);
      this.holders.set(group[0], holders);
      this.machine.watch.tick(group.length);
    }
    return holders;
  }

  private groupOf(row: number): Int32Array {
    return this.index.lookUp(this.index.key.map((column) => this.relation.value(row, column)));
  }
}
