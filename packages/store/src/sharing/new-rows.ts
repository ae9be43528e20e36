import { BATCH } from "../batch.js";
import type { IntList } from "../int-list.js";
import type { Relation } from "../relation.js";
import { CLAIM, NO_SLOT } from "../row-table.js";

const places = new Int32Array(BATCH + 1);

/**
 * Of some tuples to add, the positions that a `TablePartition` has claimed. They get their rows in the order of those positions,
 * which is what adding one tuple after another would give, however many partitions there were.
 */
export class NewRows {
  /** Per 32 positions, `words` has their bits and then the first new row from there on. */
  constructor(private readonly words: Int32Array) {}

  static lengthFor(tuples: number): number {
    return 2 * ((tuples >>> 5) + 1);
  }

  /** The bits of one partition's claims, for `gather`. */
  static bitsOf(claims: Int32Array, tuples: number): Int32Array {
    const bits = new Int32Array(NewRows.lengthFor(tuples) / 2);
    for (let at = 0; at < claims.length; at += CLAIM) bits[claims[at] >>> 5] |= 1 << claims[at];
    return bits;
  }

  /** Numbers the new rows from `first` on, and gives the row after the last. */
  gather(bitsOfPartitions: readonly Int32Array[], first: number): number {
    const { words } = this;
    let row = first;
    for (let at = 0; 2 * at < words.length; at++) {
      let word = 0;
      for (let partition = 0; partition < bitsOfPartitions.length; partition++) word |= bitsOfPartitions[partition][at];
      words[2 * at] = word;
      words[2 * at + 1] = row;
      row += bitCount(word);
    }
    return row;
  }

  /** The first new row from this position on. */
  rowAt(position: number): number {
    const at = 2 * (position >>> 5);
    return this.words[at + 1] + bitCount(this.words[at] & ~(-1 << position));
  }

  /** Makes the claimed slots name their rows, and lists the rows that have no slot. */
  settle({ table }: Relation, claims: Int32Array, slotless: IntList): void {
    const mask = table.length - 1;
    for (let at = 0; at < claims.length; at += CLAIM) {
      const row = this.rowAt(claims[at]);
      const slot = claims[at + 1];
      if (slot === NO_SLOT) slotless.push(row);
      else table[slot] = (table[slot] & ~mask) | (row + 1);
    }
  }

  /** Writes the values of a batch's new tuples into their rows. The arguments are those of `TablePartition.claim`. */
  write({ arity, columns, masks }: Relation, tuples: Int32Array, start: number, count: number, position: number): void {
    const { words } = this;
    let added = 0;
    for (let at = 0; at < count; at++) {
      places[added] = start + at * arity;
      added += (words[2 * ((position + at) >>> 5)] >>> (position + at)) & 1;
    }
    const first = this.rowAt(position);
    for (let column = 0; column < arity; column++) {
      if (masks[column] === 0) continue;
      const values = columns[column];
      for (let at = 0; at < added; at++) values[first + at] = tuples[places[at] + column];
    }
  }
}

function bitCount(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
