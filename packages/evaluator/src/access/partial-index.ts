import type { Relation } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { Chains } from "./chains.js";

const FILTER_WORDS = 1 << 10;
/** Chains cost about twenty passes. Values that keep coming after this many usually come hundreds of times. */
const PASSES_BEFORE_CHAINS = 5;
const MOST_VALUES = 500;

/**
 * The rows that have some values in one column, found by passes over it and remembered.
 *
 * A small update looks up a few values in many large relations. One pass finds the rows of them all, some fifty times
 * sooner than an index is built, and the questions that follow look up the same values again. Where new values
 * keep coming, `Chains` take over.
 */
export class PartialIndex {
  /** Per value asked for, its rows below `covered`, ascending. */
  private readonly rows = new Map<number, IntList>();
  /** A bit for each of those values, by its low bits. */
  private readonly filter = new Int32Array(FILTER_WORDS);
  private covered = 0;
  private passes = 0;
  private chains: Chains | undefined = undefined;

  /** The column must not be uniform. */
  constructor(
    private readonly relation: Relation,
    private readonly column: number,
  ) {}

  /** Finds the rows of so many values in one pass, and those that were added since for the earlier ones. */
  learn(count: number, valueAt: (at: number) => number): void {
    const { relation, rows, filter } = this;
    if (this.chains) return;
    const column = relation.columns[this.column];
    if (rows.size > 0) collect(column, this.covered, relation.size, filter, rows);
    this.covered = relation.size;
    const fresh = new Map<number, IntList>();
    for (let at = 0; at < count && fresh.size <= MOST_VALUES; at++) {
      const value = valueAt(at);
      if (!rows.has(value) && !fresh.has(value)) fresh.set(value, new IntList());
    }
    if (fresh.size === 0) return;
    if (++this.passes > PASSES_BEFORE_CHAINS || fresh.size > MOST_VALUES) {
      this.chains = new Chains(relation, this.column);
      return;
    }
    const freshFilter = new Int32Array(FILTER_WORDS);
    for (const [value, list] of fresh) {
      for (const words of [filter, freshFilter]) words[(value >>> 5) & (FILTER_WORDS - 1)] |= 1 << value;
      rows.set(value, list);
    }
    collect(column, 0, relation.size, freshFilter, fresh);
  }

  /** The first row from `from` on that has this value, or `to` if none before it does. */
  seek(value: number, from: number, to: number): number {
    if (this.chains === undefined && (this.covered < to || !this.rows.has(value))) this.learnOne(value);
    if (this.chains) return this.chains.seek(value, from, to);
    const { items, length } = this.rows.get(value) as IntList;
    let low = 0;
    for (let high = length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (items[middle] < from) low = middle + 1;
      else high = middle;
    }
    return low < length && items[low] < to ? items[low] : to;
  }

  private learnOne(value: number): void {
    this.learn(1, () => value);
  }
}

function collect(column: Int32Array, from: number, to: number, filter: Int32Array, rows: Map<number, IntList>): void {
  for (let row = from; row < to; row++) {
    const value = column[row];
    if (((filter[(value >>> 5) & (FILTER_WORDS - 1)] >>> value) & 1) !== 0) rows.get(value)?.push(row);
  }
}
