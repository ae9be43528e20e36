import type { Numeric } from "@backout/datalog/numbers";
import { mixKey, type OrderedIndex, type Run } from "./ordered-index.js";

/** One loop's way through an ordered index. It finds each row only when asked, so a loop that ends early costs little. */
export class OrderedRows {
  private hash = 0;
  private low: Numeric = 0;
  private high: Numeric = 0;
  private secondLow: Numeric = 0;
  private secondHigh: Numeric = 0;
  /** The run at hand, and the place in it to go on from, or -1 before the search. */
  private run = 0;
  private at = -1;
  /** The first measure of the last row. */
  private last: Numeric = 0;

  constructor(readonly index: OrderedIndex) {}

  mix(hash: number, value: number): number {
    return mixKey(hash, value);
  }

  /** The limit that lets in exactly the whole numbers below this one. */
  below(limit: Numeric): Numeric {
    return typeof limit === "bigint" ? limit - 1n : limit - 1;
  }

  /** All four limits count as inside. */
  open(hash: number, low: Numeric, high: Numeric, secondLow: Numeric, secondHigh: Numeric): void {
    this.hash = hash;
    this.low = low;
    this.high = high;
    this.secondLow = secondLow;
    this.secondHigh = secondHigh;
    this.run = low <= high && secondLow <= secondHigh ? 0 : this.index.runs.length;
    this.at = -1;
  }

  /** From here on, only rows that are at least as good as the last one, or with `isStrict` better. */
  narrow(isStrict: boolean): void {
    this.high = isStrict ? this.below(this.last) : this.last;
  }

  /** The next row, or -1. */
  next(): number {
    const { runs } = this.index;
    for (; this.run < runs.length; this.run++, this.at = -1) {
      const run = runs[this.run];
      let at = this.at < 0 ? this.first(run) : this.at;
      if (run.least.length > 0) at = this.skip(run, at);
      if (!this.isInside(run, at)) continue;
      this.at = at + 1;
      this.last = run.firsts[at];
      return run.rows[at];
    }
    return -1;
  }

  private isInside({ hashes, firsts }: Run, at: number): boolean {
    return at < hashes.length && hashes[at] === this.hash && firsts[at] <= this.high;
  }

  private first({ hashes, firsts }: Run): number {
    const { hash, low } = this;
    let start = 0;
    for (let end = hashes.length; start < end; ) {
      const middle = (start + end) >>> 1;
      if (hashes[middle] === hash ? firsts[middle] < low : hashes[middle] < hash) start = middle + 1;
      else end = middle;
    }
    return start;
  }

  /** The first place from `from` on whose second measure is inside, or one past the first window. */
  private skip(run: Run, from: number): number {
    const { least, greatest } = run;
    const leaves = least.length >>> 1;
    for (let node = leaves + from, height = 0; ; ) {
      const start = (node << height) - leaves;
      if (!this.isInside(run, start)) return start;
      if (greatest[node] >= this.secondLow && least[node] <= this.secondHigh) {
        if (height === 0) return start;
        node *= 2;
        height--;
      } else for (node++; (node & 1) === 0; node >>>= 1) height++;
      if (node === 1) return leaves;
    }
  }
}
