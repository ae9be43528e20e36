import type { RelationId } from "@backout/datalog/model";

/** The rows by which one state of a relation differs from another. */
export interface Delta {
  readonly gained: Int32Array;
  readonly lost: Int32Array;
}

/** Rows whose rank changed, with the rank that they do not have now. */
export interface RankChange {
  readonly relation: RelationId;
  readonly rows: Int32Array;
  readonly ranks: Int32Array;
}

/** What one update did. `Engine.toggle` takes it back, and applies it again. */
export class Revision {
  /** @internal */
  spendsRanks = false;

  constructor(
    /** By relation, the rows that it made hold and those that it ended. */
    readonly deltas: ReadonlyMap<RelationId, Delta>,
    /** @internal Stands for the state that it was made in. */
    readonly from: symbol,
    /** @internal */
    readonly rankChanges: readonly RankChange[],
    /** @internal The values that `autoinc` had after each stratum, on the side that is not current. */
    public counters: readonly number[],
    /** @internal `Engine.leastBelow` on that side. */
    public leastBelow: ReadonlyMap<RelationId, number>,
    /** @internal Stands for the state that the update has led to. */
    readonly to: symbol = Symbol(),
  ) {}
}
