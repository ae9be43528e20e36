import type { NumericType } from "@backout/datalog/model";
import { bitsToNumber, type Numeric, wordValue } from "@backout/datalog/numbers";
import type { Relation, Store } from "@backout/store";

/** A `Float64Array`, or a plain array where integers have 64 bits: doubles could not tell near addresses apart. */
export interface Measures {
  [at: number]: Numeric;
  readonly length: number;
}

/** Gives a number for each row from `from` up to `to`. */
export type Measure = (from: number, to: number) => Measures;

/** Rows, ascending by the hash of their key and then by their first measure. */
interface Sorted {
  readonly hashes: Int32Array;
  readonly firsts: Measures;
  readonly rows: Int32Array;
}

export interface Run extends Sorted {
  /** Two trees over the second measures: node `n` has the least, or greatest, of `2n` and `2n + 1`. The leaves come last. */
  readonly least: Measures;
  readonly greatest: Measures;
}

const NO_TREE = new Float64Array(0);

export function numericOf({ words }: Store, type: NumericType, bits: number): Numeric {
  return words ? wordValue(words, type, bits) : bitsToNumber(type, bits);
}

export function measuresFor(length: number, isWide: boolean, value = 0): Measures {
  return (isWide ? new Array<Numeric>(length) : new Float64Array(length)).fill(value);
}

export function mixKey(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/**
 * A relation's rows in order, for joins on inequalities. The second measure finds the intervals that hold a point.
 *
 * New rows become a sorted run, and runs of like size are merged. So a relation that grows in many rounds is sorted in
 * n log n steps all told, and has at most log n runs.
 */
export class OrderedIndex {
  readonly runs: Run[] = [];
  private covered = 0;
  /** By row. */
  private seconds: Measures = NO_TREE;

  constructor(
    private readonly relation: Relation,
    private readonly key: readonly number[],
    private readonly measures: readonly Measure[],
    private readonly isWide: boolean,
  ) {}

  extend(end: number): void {
    const { runs, covered, relation, isWide } = this;
    if (end <= covered) return;
    const [firsts, seconds] = this.measures.map((measure) => measure(covered, end));
    if (seconds) {
      if (this.seconds.length < end) this.seconds = grown(this.seconds, 2 * end, isWide);
      for (let at = 0; at < seconds.length; at++) this.seconds[covered + at] = seconds[at];
    }
    // No comparison holds for a NaN.
    const rows = new Int32Array(firsts.length)
      .map((_, at) => covered + at)
      .filter((_, at) => !Number.isNaN(firsts[at]) && !Number.isNaN(seconds?.[at]));
    const hashes = new Int32Array(rows.length);
    for (const column of this.key)
      for (let at = 0; at < rows.length; at++) hashes[at] = mixKey(hashes[at], relation.value(rows[at], column));
    const kept = measuresFor(rows.length, isWide);
    for (let at = 0; at < rows.length; at++) kept[at] = firsts[rows[at] - covered];
    let run = sorted({ hashes, firsts: kept, rows }, isWide);
    while (runs.length > 0 && runs[runs.length - 1].rows.length <= 2 * run.rows.length)
      run = merged(runs.pop() as Run, run, isWide);
    runs.push(this.withTrees(run));
    this.covered = end;
  }

  private withTrees({ hashes, firsts, rows }: Sorted): Run {
    if (this.measures.length < 2) return { hashes, firsts, rows, least: NO_TREE, greatest: NO_TREE };
    const leaves = 2 ** Math.ceil(Math.log2(rows.length + 1));
    const least = measuresFor(2 * leaves, this.isWide, Number.POSITIVE_INFINITY);
    const greatest = measuresFor(2 * leaves, this.isWide, Number.NEGATIVE_INFINITY);
    for (let at = 0; at < rows.length; at++) least[leaves + at] = greatest[leaves + at] = this.seconds[rows[at]];
    for (let node = leaves - 1; node > 0; node--) {
      least[node] = least[least[2 * node] < least[2 * node + 1] ? 2 * node : 2 * node + 1];
      greatest[node] = greatest[greatest[2 * node] > greatest[2 * node + 1] ? 2 * node : 2 * node + 1];
    }
    return { hashes, firsts, rows, least, greatest };
  }
}

function grown(values: Measures, length: number, isWide: boolean): Measures {
  const larger = measuresFor(length, isWide);
  for (let at = 0; at < values.length; at++) larger[at] = values[at];
  return larger;
}

function roomFor(length: number, isWide: boolean): Sorted {
  return { hashes: new Int32Array(length), firsts: measuresFor(length, isWide), rows: new Int32Array(length) };
}

function sorted(unsorted: Sorted, isWide: boolean): Sorted {
  const { length } = unsorted.rows;
  let [from, to] = [unsorted, roomFor(length, isWide)];
  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      const middle = Math.min(length, start + width);
      merge(from, start, middle, from, middle, Math.min(length, middle + width), to, start);
    }
    [from, to] = [to, from];
  }
  return from;
}

function merged(a: Sorted, b: Sorted, isWide: boolean): Sorted {
  const both = roomFor(a.rows.length + b.rows.length, isWide);
  merge(a, 0, a.rows.length, b, 0, b.rows.length, both, 0);
  return both;
}

function merge(
  a: Sorted,
  aStart: number,
  aEnd: number,
  b: Sorted,
  bStart: number,
  bEnd: number,
  into: Sorted,
  start: number,
): void {
  for (let i = aStart, j = bStart, at = start; i < aEnd || j < bEnd; at++) {
    const takesA =
      j === bEnd ||
      (i < aEnd && (a.hashes[i] === b.hashes[j] ? a.firsts[i] <= b.firsts[j] : a.hashes[i] < b.hashes[j]));
    const source = takesA ? a : b;
    const place = takesA ? i++ : j++;
    into.hashes[at] = source.hashes[place];
    into.firsts[at] = source.firsts[place];
    into.rows[at] = source.rows[place];
  }
}
