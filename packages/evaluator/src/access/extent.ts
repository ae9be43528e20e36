import type { Relation } from "@backout/store";

/** Of int32s, read as signed. It is empty if `low` is above `high`. */
export type Interval = readonly [low: number, high: number];

export const [LEAST, GREATEST] = [-(2 ** 31), 2 ** 31 - 1];
export const EMPTY: Interval = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];

/** An interval around a column's values in all states. Rows are only appended, so each is read once. */
export class Extent {
  interval = EMPTY;
  private rows = 0;

  constructor(
    private readonly relation: Relation,
    private readonly column: number,
  ) {}

  /** Takes in the new rows, and tells whether it has grown. It grows a little more than it must, and so seldom. */
  extend(): boolean {
    const { relation, column, interval } = this;
    if (this.rows === relation.size) return false;
    const [values, mask] = [relation.columns[column], relation.masks[column]];
    let [low, high] = interval;
    for (let row = this.rows; row < relation.size; row++) {
      const value = values[row & mask];
      if (value < low) low = value - (Math.min(Math.abs(value), value - LEAST) >>> 3);
      if (value > high) high = value + (Math.min(Math.abs(value), GREATEST - value) >>> 3);
    }
    this.rows = relation.size;
    if (low === interval[0] && high === interval[1]) return false;
    this.interval = [low, high];
    return true;
  }
}
