import { BATCH } from "@backout/store";

/**
 * The memory in which every pipeline of a thread keeps its **vectors**, and the loops over them. A vector has a value for each of
 * up to `WIDTH` bindings, and is known by its **place** in `cells`. A negative place `p` stands for `cells[~p]` in all bindings.
 *
 * A lookup's candidates are two vectors that lie together: at `pairs`, the bindings that they extend, and after it their rows.
 */
export const WIDTH = BATCH;
export const MOST_CELLS = 1 << 18;
/** A function takes these into locals first. A loop would read a variable of the module anew in every turn, at several times the cost. */
export const memory = { cells: new Int32Array(MOST_CELLS), width: WIDTH } as const;

export function firstOf(place: number): number {
  return place ^ (place >> 31);
}

/** A mask for the index of a binding. */
export function eachOf(place: number): number {
  return ~(place >> 31);
}

/** Copies the values of the bindings that the vector at `picks` names. */
export function carry(from: number, picks: number, to: number, count: number): void {
  const { cells } = memory;
  for (let at = 0; at < count; at++) cells[to + at] = cells[from + cells[picks + at]];
}

export function gather(values: Int32Array, rows: number, to: number, count: number): void {
  const { cells } = memory;
  for (let at = 0; at < count; at++) cells[to + at] = values[cells[rows + at]];
}

/** Sets each of `to` to the greater of the binding's rank and its row's. */
export function gatherRanks(ranks: Int32Array, pairs: number, place: number, to: number, count: number): void {
  const { cells, width } = memory;
  const first = firstOf(place);
  const each = eachOf(place);
  for (let at = 0; at < count; at++)
    cells[to + at] = Math.max(cells[first + (cells[pairs + at] & each)], ranks[cells[pairs + width + at]]);
}

/** Writes a column of tuples, from the binding `from` on. */
export function scatter(
  place: number,
  from: number,
  out: Int32Array,
  start: number,
  step: number,
  count: number,
): void {
  const { cells } = memory;
  const end = start + step * count;
  if (place < 0) for (let to = start, value = cells[~place]; to < end; to += step) out[to] = value;
  else for (let to = start, at = place + from; to < end; to += step) out[to] = cells[at++];
}

/**
 * The filters keep the candidates that pass, in order, and give their number. None has a branch that depends on a value. Each
 * spells its loop out, since a shared one would call its test for every row.
 */

export function keepInState(states: Uint8Array, state: number, pairs: number, count: number): number {
  const { cells, width } = memory;
  let kept = pairs;
  for (let at = pairs; at < pairs + count; at++) {
    const row = cells[at + width];
    cells[kept] = cells[at];
    cells[kept + width] = row;
    kept += Number((states[row] & state) !== 0);
  }
  return kept - pairs;
}

/** Those whose row has the value that their binding has at `place`. */
export function keepEqual(values: Int32Array, mask: number, place: number, pairs: number, count: number): number {
  const { cells, width } = memory;
  const first = firstOf(place);
  const each = eachOf(place);
  if ((mask | each) === 0) return values[0] === cells[first] ? count : 0;
  let kept = pairs;
  for (let at = pairs; at < pairs + count; at++) {
    const binding = cells[at];
    const row = cells[at + width];
    cells[kept] = binding;
    cells[kept + width] = row;
    kept += Number(values[row & mask] === cells[first + (binding & each)]);
  }
  return kept - pairs;
}

/** Those whose row has one value in two columns. */
export function keepTwins(
  a: Int32Array,
  aMask: number,
  b: Int32Array,
  bMask: number,
  pairs: number,
  count: number,
): number {
  const { cells, width } = memory;
  let kept = pairs;
  for (let at = pairs; at < pairs + count; at++) {
    const row = cells[at + width];
    cells[kept] = cells[at];
    cells[kept + width] = row;
    kept += Number(a[row & aMask] === b[row & bMask]);
  }
  return kept - pairs;
}
