import type { RelationId } from "@backout/datalog/model";
import { type Relation, State, type StateBits, type Store } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Delta, RankChange } from "../revision.js";

/** By relation. One that did not change has no entry. */
export type Deltas = Map<RelationId, Delta>;

/** The rows of one relation that a pass has written, each with the rank that it had. A row may be listed again. */
export class Touches {
  readonly rows = new IntList();
  readonly ranks = new IntList();

  constructor(private readonly relation: Relation) {}

  /** Call this before the row's state or rank is written. */
  touch(row: number): void {
    const { rank } = this.relation;
    this.rows.push(row);
    if (rank.length > 0) this.ranks.push(rank[row]);
  }

  touchAll(rows: Int32Array): void {
    this.rows.reserve(rows.length);
    if (this.relation.rank.length > 0) this.ranks.reserve(rows.length);
    for (let at = 0; at < rows.length; at++) this.touch(rows[at]);
  }

  /** Keeps each row's first entry, and clears its marks. */
  dropRepeats(): void {
    const { rows, ranks } = this;
    const { state } = this.relation;
    for (let at = 0; at < rows.length; at++) state[rows.items[at]] |= State.queued;
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows.items[at];
      if ((state[row] & State.queued) === 0) continue;
      state[row] &= ~(State.queued | State.suspect);
      if (ranks.length > 0) ranks.items[kept] = ranks.items[at];
      rows.items[kept++] = row;
    }
    rows.length = kept;
    ranks.length = Math.min(ranks.length, kept);
  }
}

/** What a pass over some strata writes, so that its effect can be told and undone without a scan. */
export class Journal {
  readonly deltas: Deltas = new Map();
  readonly rankChanges: RankChange[] = [];
  private readonly open = new Map<RelationId, Touches>();

  /** The pass changes the state `to`, which began as a copy of `from`. */
  constructor(
    private readonly store: Store,
    private readonly from: StateBits,
    private readonly to: StateBits,
  ) {}

  of(id: RelationId): Touches {
    let touches = this.open.get(id);
    if (touches === undefined) {
      touches = new Touches(this.store.relations[id]);
      this.open.set(id, touches);
    }
    return touches;
  }

  /** Turns the touches so far into deltas. Those relations are not written again. */
  close(): void {
    for (const [id, touches] of this.open) {
      const { state } = this.store.relations[id];
      const [gained, lost] = [new IntList(), new IntList()];
      touches.dropRepeats();
      const rows = touches.rows.view();
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at];
        const holds = (state[row] & this.to) !== 0;
        if (holds !== ((state[row] & this.from) !== 0)) (holds ? gained : lost).push(row);
      }
      if (gained.length + lost.length > 0) this.deltas.set(id, { gained: gained.view(), lost: lost.view() });
      if (touches.ranks.length > 0) this.rankChanges.push({ relation: id, rows, ranks: touches.ranks.view() });
    }
    this.open.clear();
  }
}

/** Its own inverse. */
export function swapRanks(store: Store, changes: readonly RankChange[]): void {
  for (const { relation, rows, ranks } of changes) {
    const { rank } = store.relations[relation];
    for (let at = 0; at < rows.length; at++) {
      const other = ranks[at];
      ranks[at] = rank[rows[at]];
      rank[rows[at]] = other;
    }
  }
}

/** Flips `bits` in every row of the deltas. Its own inverse. */
export function flipStates(store: Store, deltas: ReadonlyMap<RelationId, Delta>, bits: StateBits): void {
  for (const [id, { gained, lost }] of deltas) {
    const { state } = store.relations[id];
    for (let at = 0; at < gained.length; at++) state[gained[at]] ^= bits;
    for (let at = 0; at < lost.length; at++) state[lost[at]] ^= bits;
  }
}
