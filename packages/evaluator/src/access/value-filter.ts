import type { Relation } from "@backout/store";

const BITS_PER_VALUE = 16;
const LEAST_WORDS = 8;
/** Symbol ids are dense, so a bit for each is exact. Numbers get at least this many. */
const LEAST_MOST_BITS = 1 << 20;
/** Never written. */
const NO_VALUES = new Int32Array(1);

/**
 * The values that a column has, in any state, as one bit each by their low bits. A value whose bit is clear is in no row.
 * It is far smaller than an index, so it stays in the cache, and one pass over the column builds it.
 */
export class ValueFilter {
  words: Int32Array = NO_VALUES;
  private covered = 0;

  constructor(
    private readonly relation: Relation,
    private readonly column: number,
    private readonly symbols: { readonly size: number },
  ) {}

  /** How many rows `extend` would read. */
  get unentered(): number {
    return this.relation.size - this.covered;
  }

  /** Moves `words` into shared memory, which is slower to get, for a worker to read. */
  shared(): Int32Array {
    if (this.words.buffer instanceof SharedArrayBuffer) return this.words;
    const words = new Int32Array(new SharedArrayBuffer(this.words.byteLength));
    words.set(this.words);
    this.words = words;
    return words;
  }

  extend(): void {
    const { size } = this.relation;
    if (this.covered === size) return;
    const words = withRoomFor(
      this.words,
      Math.min(size, Math.max(LEAST_MOST_BITS, this.symbols.size) / BITS_PER_VALUE),
    );
    const isUniform = this.relation.masks[this.column] === 0;
    enter(
      words,
      this.relation.columns[this.column],
      isUniform || words !== this.words ? 0 : this.covered,
      isUniform ? 1 : size,
    );
    this.words = words;
    this.covered = size;
  }
}

/** `words` if they are enough for so many values, and otherwise more, all clear. */
function withRoomFor(words: Int32Array, values: number): Int32Array {
  const needed = Math.max(LEAST_WORDS, (BITS_PER_VALUE * values) / 32);
  return words !== NO_VALUES && words.length >= needed ? words : new Int32Array(2 ** Math.ceil(Math.log2(needed)));
}

function enter(words: Int32Array, values: Int32Array, from: number, to: number): void {
  const mask = words.length - 1;
  for (let at = from; at < to; at++) words[(values[at] >>> 5) & mask] |= 1 << values[at];
}

/** 1 or 0. */
export function has(words: Int32Array, value: number): number {
  return (words[(value >>> 5) & (words.length - 1)] >>> value) & 1;
}
