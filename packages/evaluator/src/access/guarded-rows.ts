import type { KeyIndex, Relation } from "@backout/store";
import { has, type ValueFilter } from "./value-filter.js";

/**
 * The rows of an index's group that pass a guard. The loop has no branch that depends on a value, so the cache misses of
 * many rows overlap, and all joins share it, so it is always optimised.
 */
export class GuardedRows {
  /** Valid until the next `pick`. */
  rows = new Int32Array(64);
  /** How many rows the last `pick` turned away. */
  dropped = 0;

  /** The column `own` must not be uniform. */
  constructor(
    private readonly relation: Relation,
    readonly own: number,
    readonly filter: Pick<ValueFilter, "words">,
  ) {}

  /** Puts those that pass into `rows`, ascending, and gives their number. */
  pick(index: KeyIndex, group: number): number {
    const { blocks } = index;
    const { words } = this.filter;
    const values = this.relation.columns[this.own];
    const size = group < 0 ? blocks[-group] : Math.sign(group);
    if (this.rows.length < size) this.rows = new Int32Array(2 * size);
    const { rows } = this;
    let count = 0;
    for (let at = 1; at <= size; at++) {
      const row = group > 0 ? group - 1 : blocks[at - group];
      rows[count] = row;
      count += has(words, values[row]);
    }
    this.dropped = size - count;
    return count;
  }
}
