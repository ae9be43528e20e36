import type { Relation } from "@backout/store";
import { has } from "./value-filter.js";

const ROWS_PER_CHAIN = 8;
/** A pass that links few rows only reads the column, and touches little memory. */
const MOST_PARTIAL_PASSES = 3;
const WANTED_WORDS = 1 << 11;
const ALL_WANTED = Int32Array.of(-1);

/**
 * A relation's rows, linked in ascending chains by a hash of one column. They take one pass and five bytes a row, a fifth
 * of the time of an index, and a lookup then reads a few rows that it does not want.
 */
export class Chains {
  /** Per chain, its first and its last row. Like `next`, they are rows plus 1, so that 0 is none. */
  private ends = new Int32Array(0);
  private next = new Int32Array(0);
  private covered = 0;
  /** A bit for each value whose rows are linked, by its low bits. A small update looks up only a few. */
  private wanted: Int32Array = new Int32Array(WANTED_WORDS);
  private passes = 0;

  /** The column must not be uniform. */
  constructor(
    private readonly relation: Relation,
    private readonly column: number,
  ) {}

  /** Tells of values that are about to be sought. Any other has all rows linked. */
  expect(values: Int32Array): void {
    const { wanted } = this;
    if (wanted === ALL_WANTED || values.every((value) => has(wanted, value) !== 0)) return;
    if (++this.passes > MOST_PARTIAL_PASSES) this.wanted = ALL_WANTED;
    else for (const value of values) wanted[(value >>> 5) & (WANTED_WORDS - 1)] |= 1 << value;
    this.link();
  }

  /** The first row from `from` on that has this value, or `to` if none before it does. */
  seek(value: number, from: number, to: number): number {
    if (has(this.wanted, value) === 0) {
      this.wanted = ALL_WANTED;
      this.link();
    } else if (this.covered < to) this.extend();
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
    if (this.next.length < size) this.link(2 * size);
    else append(columns[this.column], this.covered, size, this.ends, this.next);
    this.covered = size;
  }

  private link(capacity = this.relation.size + (this.relation.size >>> 3)): void {
    const { size, columns } = this.relation;
    this.next = new Int32Array(capacity);
    this.ends = new Int32Array(2 << (32 - Math.clz32(size / ROWS_PER_CHAIN)));
    linkAll(columns[this.column], size, this.wanted, this.ends, this.next);
    this.covered = size;
  }
}

/** From the last row down, so that `next` is written in order. */
function linkAll(values: Int32Array, size: number, wanted: Int32Array, ends: Int32Array, next: Int32Array): void {
  for (let row = size - 1; row >= 0; row--) {
    if (has(wanted, values[row]) === 0) continue;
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
