import { BATCH } from "@backout/store";

/** Takes up to `BATCH` tuples that lie one after another in `batch`. `lines` has the first and last line of each, or 0. */
export type RowSink = (batch: Int32Array, count: number, lines: Int32Array) => void;

/** Gathers rows for a sink. */
export class RowBatch {
  private readonly batch: Int32Array;
  private readonly lines = new Int32Array(2 * BATCH);
  private count = 0;

  constructor(
    private readonly arity: number,
    private readonly sink: RowSink,
  ) {
    this.batch = new Int32Array(BATCH * arity);
  }

  add(values: ArrayLike<number>, line = 0, endLine = line): void {
    this.lines[2 * this.count] = line;
    this.lines[2 * this.count + 1] = endLine;
    this.batch.set(values, this.count * this.arity);
    if (++this.count === BATCH) this.flush();
  }

  /** Adds scanned rows, from `first`, which is on `line`, up to `last`. In a symbol's column a cell is an index into `ids`. */
  addScanned(
    cells: Int32Array,
    first: number,
    last: number,
    line: number,
    isSymbol: Uint8Array,
    ids: Int32Array,
  ): void {
    const { batch, arity, lines } = this;
    for (let row = first; row < last; row++) {
      lines[2 * this.count] = lines[2 * this.count + 1] = line + row - first;
      const to = this.count * arity;
      for (let column = 0; column < arity; column++) {
        const cell = cells[row * arity + column];
        batch[to + column] = isSymbol[column] === 1 ? ids[cell] : cell;
      }
      if (++this.count === BATCH) this.flush();
    }
  }

  flush(): void {
    if (this.count > 0) this.sink(this.batch, this.count, this.lines);
    this.count = 0;
  }
}
