import type { RelationId } from "@backout/datalog/model";
import { IntList, type Relation, State, type StateBits } from "@backout/store";
import type { Journal } from "../evaluate/journal.js";
import type { Machine } from "../join/machine.js";
import { DONE, type Pausable } from "../limits/pausable.js";
import { OverBudget } from "../limits/watch.js";
import { MAX_ROUNDS, RANK_STEP, roundRank } from "../ranks.js";
import { Anchoring } from "./anchoring.js";
import { type Differences, Firing } from "./firing.js";
import type { Receiver } from "./heads.js";
import { type Bucket, RankQueue } from "./rank-queue.js";
import type { Triggers } from "./triggers.js";

/** A move from one view to another. `to.positive` is the state that is written, and starts as a copy of `from.positive`. */
export interface Transition extends Differences {
  readonly journal: Journal;
  /**
   * `least` keeps each rank the height of the row's lowest proof, and `founded` keeps only the invariant of `Pass`.
   * `spent` uses the ranks up: the rows are right, but the ranks must be put back before any further transition.
   * `ignored` writes none, and suits only a transition that removes nothing.
   */
  readonly ranks: "least" | "founded" | "spent" | "ignored";
}

const NO_HEIGHT = 0x7fffffff;
/** The one rank of a stratum that is not recursive. */
const FLAT = 1;

/** Suspects that have no derivation at their rank, with the least height of one that they may have. */
interface Unfounded {
  readonly id: RelationId;
  readonly rows: IntList;
  readonly heights: Int32Array;
}

/**
 * Maintains strata across a transition, one after another.
 *
 * The invariant: a row that holds or is queued, and is no suspect, has a derivation from rows that hold and, within the
 * stratum, have lower ranks. Equal ranks do not count: a cycle would support itself. A row that loses such a derivation
 * becomes a suspect, and a row that gains one is queued.
 *
 * Both kinds are visited in one sweep, in order of rank, so all below the sweep is final. A suspect with no other
 * derivation is removed, and queued again at the next height that it may have. If it is back before the sweep reaches the
 * rows that rest on it, they stay: only rows whose state or rank changes are written.
 *
 * If it is back later, removals run ahead of the sweep and rows come back behind it. With least ranks both move one round
 * at a time, so all that rests on the row is rewritten. With founded ones, rows come back in the gaps between rounds, and
 * soon catch up.
 */
export class Pass {
  private readonly firing: Firing;
  private readonly queue = new RankQueue();
  private readonly suspects = new Map<RelationId, IntList>();
  private readonly held = new IntList();
  private readonly relations: readonly Relation[];
  private readonly state: StateBits;
  /** The state whose rows may come back between rounds, if any. */
  private readonly comesBack: StateBits;
  private readonly suspect: Receiver = { areOld: true, take: this.markSuspects.bind(this) };
  private readonly propose: Receiver = { areOld: false, take: this.queueHeads.bind(this) };
  /** Whether the stratum at hand has ranks to keep, and the rank that the sweep has reached. */
  private isRanked = false;
  private sweep = 0;
  private removals = 0;
  private isRegrowing = false;
  private hasRegrown = false;
  /** Below this rank, the sweep has done what one with least ranks would. */
  private leastBelow = Number.POSITIVE_INFINITY;
  /** By the classes of the stratum's `eqrel`s. */
  private anchorings = new Map<RelationId, Anchoring>();

  /** `facts` is, per relation, how many of its first rows are facts of the program. */
  constructor(
    private readonly machine: Machine,
    private readonly facts: readonly number[],
    private readonly transition: Transition,
  ) {
    this.firing = new Firing(machine, transition, transition.ranks !== "least");
    this.relations = machine.store.relations;
    this.state = transition.to.positive;
    this.comesBack = transition.ranks === "founded" ? transition.from.positive : 0;
  }

  /** Gives up, and tells so, once it has removed more than `patience` rows. The stratum is then left half done. */
  maintain(triggers: Triggers, patience: number = Number.POSITIVE_INFINITY): Promise<boolean> {
    return this.machine.watch.pace(this.sweepStratum(triggers, patience));
  }

  /** Brings `Engine.leastBelow` up to date for the relations of the stratum that was last maintained. */
  narrow(leastBelow: Map<RelationId, number>, relations: readonly RelationId[]): void {
    for (const id of relations) {
      if (this.hasRegrown) leastBelow.delete(id);
      if (this.leastBelow < (leastBelow.get(id) ?? Number.POSITIVE_INFINITY)) leastBelow.set(id, this.leastBelow);
    }
  }

  private *sweepStratum(triggers: Triggers, patience: number): Pausable<boolean> {
    const { ranks } = this.transition;
    const { watch, thresholds, regrowth } = this.machine;
    this.isRanked = triggers.isRanked && ranks !== "ignored";
    this.sweep = this.removals = 0;
    this.leastBelow = Number.POSITIVE_INFINITY;
    this.hasRegrown = false;
    const rows = triggers.relations.reduce((sum, id) => sum + this.relations[id].size, 0);
    const mostRemovals =
      this.isRanked && ranks === "spent" ? regrowth.leastRemovals + regrowth.share * rows : Number.POSITIVE_INFINITY;
    const anchorings = triggers.equivalences.map(
      (ids) => new Anchoring(this.relations, ids, this.transition.from.positive, this.state),
    );
    this.anchorings = new Map(anchorings.map((it) => [it.ids.classes, it]));
    const { budget } = watch;
    // What only inserts finds each instance about once, as an evaluation does.
    if (ranks !== "ignored")
      watch.budget = Math.min(budget, watch.work + thresholds.workShare * triggers.work + thresholds.spareWork);
    try {
      for (const anchoring of ranks === "ignored" ? this.anchorings.values() : [])
        yield* this.firing.onLinks(triggers, anchoring.ids, anchoring.leadBetweenBounds(), this.propose);
      yield* this.firing.onChanges(triggers, ranks === "ignored" ? undefined : this.suspect, this.propose);
      if (yield* this.visitQueue(triggers, Math.min(patience, mostRemovals))) {
        watch.budget = budget;
        return ranks === "ignored" || (yield* this.anchor(triggers));
      }
    } catch (error) {
      if (!(error instanceof OverBudget) || watch.work > budget) throw error;
    } finally {
      watch.budget = budget;
    }
    while (this.queue.pop());
    if (this.removals > patience) return false;
    yield* this.regrow(ranks === "spent" ? triggers.unranked : triggers);
    return true;
  }

  /** All that holds now holds for good. Classes that were split or joined still lack a common anchor, and get one. */
  private *anchor(triggers: Triggers): Pausable<true> {
    if (this.anchorings.size === 0) return true;
    this.machine.watch.restartRounds();
    for (const it of this.anchorings.values())
      yield* this.firing.onLinks(triggers, it.ids, it.lead(this.state), this.propose);
    yield* this.visitQueue(triggers, Number.POSITIVE_INFINITY);
    return true;
  }

  /** Gives up, and tells so, once it has removed more than so many rows. */
  private *visitQueue(triggers: Triggers, mostRemovals: number): Pausable<boolean> {
    const { queue, firing } = this;
    const { watch } = this.machine;
    for (let bucket = queue.pop(); bucket; bucket = queue.pop()) {
      this.sweep = bucket.rank;
      if (this.isRanked && this.sweep > MAX_ROUNDS * RANK_STEP) watch.stopRecursion(MAX_ROUNDS);
      if (this.transition.ranks !== "ignored" && !this.isRegrowing) yield* this.removeUnfounded(triggers, bucket);
      if (this.removals > mostRemovals) return false;
      for (const [id, rows] of bucket.rows) this.admit(id, rows);
      for (const anchoring of this.anchorings.values()) for (const [id, rows] of bucket.rows) anchoring.see(id, rows);
      for (const [id, rows] of bucket.rows) yield* firing.onRows(triggers, id, rows, this.propose);
      watch.round();
      if (watch.isPauseDue) yield;
    }
    return true;
  }

  /**
   * Derives the stratum again from its facts, which costs about a first evaluation. Removing a row costs many times as
   * much as deriving it, so this is sooner once much of the stratum is going. Without ranks, only the rows that differ are
   * journalled.
   */
  private *regrow(triggers: Triggers): Pausable {
    const { relations, facts, state: bit, transition } = this;
    this.isRanked = triggers.isRanked;
    this.machine.watch.restartRounds();
    this.isRegrowing = this.hasRegrown = true;
    this.leastBelow = Number.POSITIVE_INFINITY;
    this.sweep = 0;
    try {
      for (const id of triggers.relations) {
        relations[id].clearState(bit | State.queued | State.suspect);
        for (let row = 0; row < facts[id]; row++) this.enqueue(id, row, 0);
      }
      for (const anchoring of this.anchorings.values()) anchoring.lead(transition.from.positive);
      yield* this.firing.onEarlierStrata(triggers, this.propose);
      yield* this.visitQueue(triggers, Number.POSITIVE_INFINITY);
    } finally {
      this.isRegrowing = false;
      for (const id of triggers.relations) {
        const touches = transition.journal.of(id);
        const from = transition.from.positive;
        for (const rows of [relations[id].rows(from, bit), relations[id].rows(bit, from)])
          for (const row of rows) touches.touch(row);
      }
    }
  }

  /** Marks the heads whose rank may have rested on these derivations. */
  private markSuspects(id: RelationId, rows: Int32Array, heights: Int32Array, count: number): void {
    const { isRanked } = this;
    const { state, rank } = this.relations[id];
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if (
        row < this.facts[id] ||
        (state[row] & State.suspect) !== 0 ||
        (state[row] & (this.state | State.queued)) === 0
      )
        continue;
      if (isRanked && heights[at] > rank[row]) continue;
      state[row] |= State.suspect;
      if ((state[row] & State.queued) === 0) this.queue.push(isRanked ? rank[row] : FLAT, id, row);
    }
  }

  /** Queues the heads that are new or lower than they were, and clears the suspects among them. */
  private queueHeads(id: RelationId, rows: Int32Array, heights: Int32Array, count: number): void {
    const { isRanked } = this;
    const { state, rank } = this.relations[id];
    const anchoring = this.anchorings.get(id);
    const lowerable = State.queued | (this.transition.ranks === "least" ? this.state : 0);
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if ((state[row] & (this.state | State.queued)) === 0) {
        if (anchoring === undefined || anchoring.admits(row))
          this.enqueue(id, row, isRanked ? this.rankFor(state[row], heights[at]) : this.sweep + 1);
      } else if (!isRanked || heights[at] <= rank[row]) {
        state[row] &= ~State.suspect;
        if (!isRanked) continue;
        const isLowerable = (state[row] & lowerable) !== 0;
        const lower = isLowerable ? this.rankFor(state[row], heights[at]) : roundRank(heights[at]);
        if (lower >= rank[row]) continue;
        if (isLowerable) this.enqueue(id, row, lower);
        else if (lower < this.leastBelow) this.leastBelow = lower;
      }
    }
  }

  /** Only a row that comes back has anything to catch up with. The others keep to whole rounds, which are fewer to visit. */
  private rankFor(state: StateBits, height: number): number {
    return (state & this.comesBack) !== 0 && !this.isRegrowing ? height : roundRank(height);
  }

  private enqueue(id: RelationId, row: number, height: number): void {
    const relation = this.relations[id];
    if (!this.isRegrowing || this.isRanked) this.transition.journal.of(id).touch(row);
    relation.state[row] |= State.queued;
    if (this.isRanked) {
      relation.rank[row] = height;
      if (height < this.leastBelow && height % RANK_STEP !== 0) this.leastBelow = height;
    }
    this.queue.push(height, id, row);
  }

  /** All rows of the bucket go at once, but only after their instances are found: one may have two of them as premises. */
  private *removeUnfounded(triggers: Triggers, bucket: Bucket): Pausable {
    const unfounded: Unfounded[] = [];
    for (const [id, rows] of bucket.rows) {
      const suspects = this.takeSuspects(id, rows);
      if (suspects.length > 0)
        unfounded.push({ id, rows: suspects, heights: yield* this.keepUnfounded(triggers, id, suspects) });
    }
    for (const { id, rows } of unfounded) yield* this.firing.onRows(triggers, id, this.holding(id, rows), this.suspect);
    for (const it of unfounded) this.remove(it);
  }

  private remove({ id, rows, heights }: Unfounded): void {
    const { state } = this.relations[id];
    const touches = this.transition.journal.of(id);
    for (let at = 0; at < rows.length; at++) {
      const row = rows.items[at];
      touches.touch(row);
      state[row] &= ~(this.state | State.queued);
      if (heights[at] === NO_HEIGHT) continue;
      // That height may rest on a row that has just gone.
      this.enqueue(id, row, this.rankFor(state[row], heights[at]));
      state[row] |= State.suspect;
    }
    this.removals += rows.length;
  }

  /** A row is listed under each rank that it was given, and belongs to the one that it has now. */
  private isDue(rank: Int32Array, row: number): boolean {
    return !this.isRanked || rank[row] === this.sweep;
  }

  /** Valid until the next call for this relation. */
  private takeSuspects(id: RelationId, rows: IntList): IntList {
    const { state, rank } = this.relations[id];
    const suspects = this.suspects.get(id) ?? new IntList();
    this.suspects.set(id, suspects);
    suspects.length = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows.items[at];
      if ((state[row] & State.suspect) === 0 || !this.isDue(rank, row)) continue;
      state[row] &= ~State.suspect;
      suspects.push(row);
    }
    return suspects;
  }

  /** Drops from `rows` those that have a derivation at the sweep's height, and gives the others' least heights. */
  private *keepUnfounded(triggers: Triggers, id: RelationId, rows: IntList): Pausable<Int32Array> {
    const { sweep } = this;
    const heights = new Int32Array(rows.length).fill(NO_HEIGHT);
    const supports = triggers.supports.get(id) ?? [];
    for (let at = 0; at < supports.length && rows.length > 0; at++) {
      const running = this.firing.measure(supports[at], id, rows, heights);
      if (running !== DONE) yield* running;
      keepHigher(rows, heights, sweep);
    }
    return heights;
  }

  /** Valid until the next call. */
  private holding(id: RelationId, rows: IntList): IntList {
    const { state } = this.relations[id];
    const { held } = this;
    held.length = 0;
    for (let at = 0; at < rows.length; at++) if ((state[rows.items[at]] & this.state) !== 0) held.push(rows.items[at]);
    return held;
  }

  /**
   * Makes the bucket's queued rows hold, and drops the others from it. They hold for good. Where ranks need not be kept
   * they get rank 0, so that what was removed for want of them is back at once, and the removals spread no further.
   */
  private admit(id: RelationId, rows: IntList): void {
    const isSpending = this.isRanked && this.transition.ranks === "spent";
    const { state, rank } = this.relations[id];
    const { items } = rows;
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = items[at];
      if ((state[row] & State.queued) === 0 || !this.isDue(rank, row)) continue;
      state[row] = (state[row] & ~State.queued) | this.state;
      if (isSpending) rank[row] = 0;
      items[kept++] = row;
    }
    rows.length = kept;
  }
}

/** Drops the rows that have a height up to `most`, and their heights. */
function keepHigher(rows: IntList, heights: Int32Array, most: number): void {
  const { items, length } = rows;
  let kept = 0;
  // Most rules have derived none of the rows, and then nothing is written.
  while (kept < length && heights[kept] > most) kept++;
  for (let at = kept; at < length; at++) {
    if (heights[at] <= most) continue;
    heights[kept] = heights[at];
    items[kept++] = items[at];
  }
  rows.length = kept;
}
