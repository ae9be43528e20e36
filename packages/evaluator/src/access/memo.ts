/** A key's value until it is given one. As a rank, it is above all others. */
export const UNKNOWN = 0x7fffffff;
/** That of a key which has no match. */
export const UNMATCHED = UNKNOWN - 1;

const FIRST_SLOTS = 16;
/** A table of so many cells is emptied and not doubled. For a projection, that only repeats some work. */
const MOST_CELLS = 1 << 24;

/** What a `distinct`, an `exists` or an aggregate knows of the keys that it has met: a hash table with one value for each. */
export class Memo {
  /** To fill before `find`. */
  readonly key: Int32Array;
  /** Each slot has a mark that it is taken, the value, and the key. */
  cells: Int32Array;
  private readonly stride: number;
  private count = 0;
  private scope: readonly unknown[] | undefined;

  constructor(
    width: number,
    private readonly mostCells: number = MOST_CELLS,
  ) {
    this.key = new Int32Array(width);
    this.stride = width + 2;
    this.cells = new Int32Array(FIRST_SLOTS * this.stride);
  }

  /** Forgets all, unless the last call had this same scope. */
  enter(scope: readonly unknown[] | undefined): void {
    if (this.count > 0 && !scope?.every((item, at) => item === this.scope?.[at])) this.empty(FIRST_SLOTS * this.stride);
    this.scope = scope;
  }

  /** The place of the key's value among the cells, until the next call. */
  find(): number {
    const { cells, stride } = this;
    if (2 * this.count * stride >= cells.length) {
      const isKept = 2 * cells.length <= this.mostCells;
      this.empty(isKept ? 2 * cells.length : cells.length);
      for (let at = 0; isKept && at < cells.length; at += stride)
        if (cells[at] !== 0) this.cells[this.placeOf(cells, at + 2)] = cells[at + 1];
    }
    return this.placeOf(this.key, 0);
  }

  private placeOf(values: Int32Array, first: number): number {
    const { cells, stride } = this;
    const width = stride - 2;
    let hash = 0;
    for (let at = 0; at < width; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ values[first + at], 0x9e3779b1);
    const slots = cells.length / stride;
    for (let slot = hash >>> (Math.clz32(slots) + 1); ; slot = (slot + 1) & (slots - 1)) {
      const start = slot * stride;
      if (cells[start] === 0) {
        cells[start] = 1;
        cells[start + 1] = UNKNOWN;
        for (let at = 0; at < width; at++) cells[start + 2 + at] = values[first + at];
        this.count++;
      }
      let same = 0;
      while (same < width && cells[start + 2 + same] === values[first + same]) same++;
      if (same === width) return start + 1;
    }
  }

  private empty(length: number): void {
    this.cells = new Int32Array(length);
    this.count = 0;
  }
}
