import type { WireReader, WireWriter } from "@backout/store/bulk";

const PAGE_SHIFT = 15;
const PAGE_WORDS = 1 << (PAGE_SHIFT - 5);

/**
 * The rows that one rule has derived, in any state so far, as a bit each. Every rule instance is found when it begins to
 * hold, so the rule has no derivation of any other row, and need not be run backwards from it.
 */
export class Origins {
  /** Per page of `words`, whether it may have a bit. Most rules derive few rows, and reading an unused page faults it in. */
  private pages: Uint8Array;
  private isShared = false;

  constructor(public words: Int32Array = new Int32Array(0)) {
    this.pages = new Uint8Array(pagesFor(words)).fill(1);
  }

  get isEmpty(): boolean {
    return this.words.length === 0;
  }

  /** `size` is that of the head's relation. */
  mark(rows: Int32Array, count: number, size: number): void {
    if (32 * this.words.length < size) this.grow((size >>> 4) + 1);
    markAll(this.words, this.pages, rows, count);
  }

  /** Makes room for so many rows, in memory that `SharedOrigins` can mark. */
  share(size: number): void {
    const { isShared, words } = this;
    this.isShared = true;
    if (32 * words.length < size) this.grow((size >>> 4) + 1);
    else if (!isShared) this.grow(words.length);
  }

  publish(wire: WireWriter): void {
    wire.array(this.words);
    wire.array(this.pages);
  }

  /** Puts into `picks` the positions, from `from` up to `to`, of the rows that are marked, and gives their number. */
  pick(rows: Int32Array, from: number, to: number, picks: Int32Array): number {
    const { words, pages } = this;
    let count = 0;
    for (let position = from; position < to; position++) {
      const row = rows[position];
      picks[count] = position;
      if (row >>> 5 < words.length && pages[row >>> PAGE_SHIFT] !== 0) count += (words[row >>> 5] >>> row) & 1;
    }
    return count;
  }

  private grow(length: number): void {
    const { words, pages } = this;
    const Memory = this.isShared ? SharedArrayBuffer : ArrayBuffer;
    this.words = new Int32Array(new Memory(4 * length));
    this.pages = new Uint8Array(new Memory(pagesFor(this.words)));
    this.pages.set(pages);
    for (let page = 0, from = 0; page < pages.length; page++, from += PAGE_WORDS)
      if (pages[page] !== 0) this.words.set(words.subarray(from, from + PAGE_WORDS), from);
  }
}

/** `Origins`, as another thread marks them. */
export class SharedOrigins {
  private readonly words: Int32Array;
  private readonly pages: Uint8Array;

  constructor(wire: WireReader) {
    this.words = wire.ints();
    this.pages = wire.bytes();
  }

  /** Only while no other thread marks. */
  markAlone(rows: Int32Array, count: number): void {
    markAll(this.words, this.pages, rows, count);
  }

  mark(row: number): void {
    if (((this.words[row >>> 5] >>> row) & 1) !== 0) return;
    Atomics.or(this.words, row >>> 5, 1 << row);
    if (this.pages[row >>> PAGE_SHIFT] === 0) this.pages[row >>> PAGE_SHIFT] = 1;
  }
}

function markAll(words: Int32Array, pages: Uint8Array, rows: Int32Array, count: number): void {
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    words[row >>> 5] |= 1 << row;
    pages[row >>> PAGE_SHIFT] = 1;
  }
}

function pagesFor(words: Int32Array): number {
  return Math.ceil(words.length / PAGE_WORDS);
}
