import type { RelationId } from "@backout/datalog/model";
import type { Delta, RankChange } from "./evaluate/journal.js";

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
