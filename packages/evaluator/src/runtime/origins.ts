/**
 * The rows that one rule has derived, in any state so far, as a bit each. Every rule instance is found when it begins to
 * hold, so the rule has no derivation of any other row, and need not be run backwards from it.
 */
export class Origins {
  constructor(public words: Int32Array = new Int32Array(0)) {}

  get isEmpty(): boolean {
    return this.words.length === 0;
  }

  /** `size` is that of the head's relation. */
  mark(rows: Int32Array, count: number, size: number): void {
    if (32 * this.words.length < size) {
      const more = new Int32Array((size >>> 4) + 1);
      more.set(this.words);
      this.words = more;
    }
    const { words } = this;
    for (let at = 0; at < count; at++) words[rows[at] >>> 5] |= 1 << rows[at];
  }

  /** Puts into `picks` the positions, from `from` up to `to`, of the rows that are marked, and gives their number. */
  pick(rows: Int32Array, from: number, to: number, picks: Int32Array): number {
    const { words } = this;
    let count = 0;
    for (let position = from; position < to; position++) {
      const row = rows[position];
      picks[count] = position;
      if (row >>> 5 < words.length) count += (words[row >>> 5] >>> row) & 1;
    }
    return count;
  }
}
