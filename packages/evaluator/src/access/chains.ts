import type { Relation } from "@backout/store";

const ROWS_PER_CHAIN = 8;

/**
 * A relation's rows, linked in ascending chains by a hash of one column. They take one pass and five bytes a row, a fifth
 * of the time of an index, and a lookup then reads a few rows that it does not want.
 */
export class Chains {
  /** Per chain, its first and its last row. Like `next`, they are rows plus 1, so that 0 is none. */
  private ends = new Int32Array(0);
  private next = new Int32Array(0);
  private covered = 0;

  /** The column must not be uniform. */
  constructor(
    private readonly relation: Relation,
    private readonly column: number,
  ) {}

  /** The first row from `from` on that has this value, or `to` if none before it does. */
  seek(value: number, from: number, to: number): number {
    if (this.covered < to) this.extend();
    const { ends, next } = this;
    const values = this.relation.columns[this.column];
    const goesOn = from > 0 && values[from - 1] === value;
    for (
      let link = goesOn ? next[from - 1] : ends[chainOf(value, ends)];
      link !== 0 && link <= to;
      link = next[link - 1]
    )
      if (link > from && values[link - 1] === value) return link - 1;
    return to;
  }

  private extend(): void {
    const { size, columns } = this.relation;
    if (this.next.length >= size) append(columns[this.column], this.covered, size, this.ends, this.next);
    else {
      this.next = new Int32Array(this.covered === 0 ? size + (size >>> 3) : 2 * size);
      this.ends = new Int32Array(2 << (32 - Math.clz32(size / ROWS_PER_CHAIN)));
      linkAll(columns[this.column], size, this.ends, this.next);
    }
    this.covered = size;
  }
}

/** From the last row down, so that `next` is written in order. */
function linkAll(values: Int32Array, size: number, ends: Int32Array, next: Int32Array): void {
  for (let row = size - 1; row >= 0; row--) {
    const chain = chainOf(values[row], ends);
    if (ends[chain] === 0) ends[chain + 1] = row + 1;
    next[row] = ends[chain];
    ends[chain] = row + 1;
  }
}

function append(values: Int32Array, from: number, to: number, ends: Int32Array, next: Int32Array): void {
  for (let row = from; row < to; row++) {
    const chain = chainOf(values[row], ends);
    if (ends[chain] === 0) ends[chain] = row + 1;
    else next[ends[chain + 1] - 1] = row + 1;
    ends[chain + 1] = row + 1;
  }
}

/** The chain's place in `ends`. Near values get near chains, and multiples of a power of two get different ones. */
function chainOf(value: number, ends: Int32Array): number {
  return ((value + (Math.imul(value >>> 5, 0x9e3779b1) >>> 7)) << 1) & (ends.length - 2);
}
