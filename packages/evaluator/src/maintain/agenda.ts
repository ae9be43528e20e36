import type { RelationId } from "@backout/datalog/model";
import { type Relation, State, type StateBits } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { RANK_STEP, roundRank } from "../ranks.js";
import type { Anchoring } from "./anchoring.js";
import type { Election } from "./election.js";
import type { Receiver } from "./heads.js";
import { type Bucket, RankQueue } from "./rank-queue.js";
import type { Transition } from "./transition.js";

export const NO_HEIGHT = 0x7fffffff;
/** The one rank of a stratum that is not recursive. */
const FLAT = 1;

/** Suspects that have no derivation at their rank, with the least height of one that they may have. */
export interface Unfounded {
  readonly id: RelationId;
  readonly rows: IntList;
  readonly heights: Int32Array;
}

/** The rows that a `Pass` has yet to visit. It writes their marks, states and ranks, and runs no rule. */
export class Agenda {
  readonly suspect: Receiver = { areOld: true, take: this.markSuspects.bind(this) };
  readonly propose: Receiver = {
    areOld: false,
    keep: (head, batch, heights, count) => this.elections.get(head)?.keep(batch, heights, count) ?? count,
    take: this.queueHeads.bind(this),
  };
  /** Whether the stratum at hand has ranks to keep, and the rank that the sweep has reached. */
  isRanked = false;
  sweep = 0;
  removals = 0;
  private isRegrowing = false;
  /** Below this rank, the sweep has done what one with least ranks would. */
  leastBelow = Number.POSITIVE_INFINITY;
  /** By the classes of the stratum's `eqrel`s. */
  anchorings = new Map<RelationId, Anchoring>();
  /** By its relations of representatives. */
  elections = new Map<RelationId, Election>();
  private readonly queue = new RankQueue();
  private readonly suspects = new Map<RelationId, IntList>();
  private readonly held = new IntList();
  private readonly state: StateBits;
  /** The state whose rows may come back between rounds, if any. */
  private readonly comesBack: StateBits;

  /** `facts` is, per relation, how many of its first rows are facts of the program. */
  constructor(
    private readonly relations: readonly Relation[],
    private readonly facts: readonly number[],
    private readonly transition: Transition,
  ) {
    this.state = transition.to.positive;
    this.comesBack = transition.ranks === "founded" ? transition.from.positive : 0;
  }

  /** Starts a sweep, with nothing to visit. */
  restart(isRanked: boolean, isRegrowing = false): void {
    while (this.queue.pop());
    this.isRegrowing = isRegrowing;
    const isPlain = this.onlyAdds && this.anchorings.size + this.elections.size === 0;
    this.propose.known = isPlain ? this.state | State.queued : undefined;
    this.isRanked = isRanked;
    this.sweep = this.removals = 0;
    this.leastBelow = Number.POSITIVE_INFINITY;
  }

  /** Whether no row is a suspect, so that the sweep goes round by round, and needs no heights. */
  get onlyAdds(): boolean {
    return this.isRegrowing || this.transition.ranks === "ignored";
  }

  /** Moves the sweep on to the next rank that has rows. */
  next(): Bucket | undefined {
    const bucket = this.queue.pop();
    if (bucket) this.sweep = bucket.rank;
    return bucket;
  }

  enqueue(id: RelationId, row: number, height: number): void {
    const relation = this.relations[id];
    if (!this.isRegrowing) this.transition.journal.of(id).touch(row);
    relation.state[row] |= State.queued;
    if (this.isRanked) {
      relation.rank[row] = height;
      if (height < this.leastBelow && height % RANK_STEP !== 0) this.leastBelow = height;
    }
    this.queue.push(height, id, row);
  }

  remove({ id, rows, heights }: Unfounded): void {
    const { state } = this.relations[id];
    const touches = this.transition.journal.of(id);
    for (let at = 0; at < rows.length; at++) {
      const row = rows.items[at];
      touches.touch(row);
      state[row] &= ~(this.state | State.queued | State.suspect);
      if (heights[at] === NO_HEIGHT) continue;
      // That height may rest on a row that has just gone.
      this.enqueue(id, row, this.rankFor(state[row], heights[at]));
      state[row] |= State.suspect;
    }
    this.removals += rows.length;
  }

  /** Valid until the next call for this relation. */
  takeSuspects(id: RelationId, rows: IntList): IntList {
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

  /** Valid until the next call. */
  holding(id: RelationId, rows: IntList): IntList {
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
  admit(id: RelationId, rows: IntList): void {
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
    const { isRanked, onlyAdds } = this;
    const { state, rank } = this.relations[id];
    const anchoring = this.anchorings.get(id);
    const next = isRanked ? roundRank(this.sweep + 1) : this.sweep + 1;
    const lowerable = State.queued | (this.transition.ranks === "least" ? this.state : 0);
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      if ((state[row] & (this.state | State.queued)) === 0) {
        if (anchoring === undefined || anchoring.admits(row))
          this.enqueue(id, row, isRanked && !onlyAdds ? this.rankFor(state[row], heights[at]) : next);
      } else if (!onlyAdds && (!isRanked || heights[at] <= rank[row])) {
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
    return (state & this.comesBack) !== 0 ? height : roundRank(height);
  }

  /** A row is listed under each rank that it was given, and belongs to the one that it has now. */
  private isDue(rank: Int32Array, row: number): boolean {
    return !this.isRanked || rank[row] === this.sweep;
  }
}
