import { scramble, weightOf } from "./hash.js";
import { scratchOf } from "./scratch.js";
import { type Partition, partitionOf } from "./sharing/stripes.js";

/**
 * The passes over a batch of tuples, or of rows, on their way into a `RowTable` that is refilled, or written by stripes. A pass
 * takes two columns at once.
 *
 * Each loop has a function to itself. V8 enters a long loop by code that it compiles for that alone, and if a later loop of the
 * function has not run by then, it can go on entering and leaving that code in every call.
 */

/**
 * The table that finds a row by all its values: linear probing, one int32 a slot. The bits that `length - 1` masks hold
 * the row plus 1, and the bits above hold the hash's own, so most mismatches never read a column.
 *
 * The table is far larger than the cache. Tuples therefore come in batches, and each pass over one is a short loop whose reads
 * do not wait for each other: those misses overlap, where one probe after another would wait for each.
 */
export interface RowTable {
  size: number;
  readonly columns: readonly Int32Array[];
  readonly masks: Int32Array;
  readonly table: Int32Array;
}

/** The most tuples in one call. A batch holds them one after another, `arity` values each. */
export const BATCH = 512;
/** Smaller tables are in the cache. */
const LEAST_READ_AHEAD = 1 << 13;

/**
 * These have an entry for each **pick**, which is a tuple of the batch that belongs to the partition. `picks` has its place in the batch, `slots` where its probe
 * has got to, and `rows` its row or -1. `open` lists the picks that have none.
 */
export const batch = scratchOf(["hashes", "picks", "slots", "rows", "open"], BATCH + 1);

/** The columns that the passes read, filled up to whole pairs by repeating the last, and their weights in the hash. */
const read = { columns: new Int32Array(16), weights: new Int32Array(16), count: 0, common: 0 };

/** A table that is still in a snapshot may be made by these same passes, so this reads it before any of them. */
function chooseColumns({ table: _opened, columns, masks }: RowTable): void {
  if (read.columns.length <= masks.length)
    [read.columns, read.weights] = [0, 0].map(() => new Int32Array(2 * masks.length));
  let count = 0;
  let common = 0;
  for (let column = 0; column < masks.length; column++) {
    if (masks[column] === 0) common = (common + Math.imul(columns[column][0], weightOf(column))) | 0;
    else {
      read.columns[count] = read.columns[count + 1] = column;
      read.weights[count++] = weightOf(column);
    }
  }
  read.weights[count] = 0;
  read.count = count;
  read.common = common;
}

/** The first pass. The tuples must have the only value of each uniform column. */
export function hashTuples(relation: RowTable, tuples: Int32Array, start: number, count: number): void {
  chooseColumns(relation);
  const { columns } = read;
  const arity = relation.masks.length;
  if (read.count === 0) hashAlike(count);
  for (let pair = 0; pair < read.count; pair += 2)
    hashPair(tuples, start + columns[pair], tuples, start + columns[pair + 1], arity, pair, count);
}

export function hashRows(relation: RowTable, first: number, count: number): void {
  chooseColumns(relation);
  const { columns } = read;
  if (read.count === 0) hashAlike(count);
  for (let pair = 0; pair < read.count; pair += 2)
    hashPair(relation.columns[columns[pair]], first, relation.columns[columns[pair + 1]], first, 1, pair, count);
}

/** Keeps the picks whose home is in the partition's stripes, and gives their number. */
export function keepOwn(all: number, mask: number, { partition, partitions }: Partition): number {
  const { hashes, picks } = batch;
  let count = 0;
  for (let at = 0; at < all; at++) {
    const hash = hashes[at];
    hashes[count] = hash;
    picks[count] = at;
    count += Number(partitionOf(hash & mask, partitions) === partition);
  }
  return count;
}

/** Reads the hashes' homes, so that the cache misses overlap. The hash after the last takes the result, or V8 would drop the reads. */
export function readAhead(table: Int32Array, hashes: Int32Array, shift: number, count: number): void {
  const mask = table.length - 1;
  let warm = 0;
  for (let at = mask < LEAST_READ_AHEAD ? count : 0; at < count; at++) warm |= table[(hashes[at] << shift) & mask];
  hashes[count] = warm;
}

/**
 * Goes to each pick's first slot that is free or has its hash, and finds the row there if that is the tuple's. Gives the length of
 * `open`.
 */
export function probe(relation: RowTable, tuples: Int32Array, start: number, count: number): number {
  readAhead(relation.table, batch.hashes, 0, count);
  let opened = seekSlots(relation.table, relation.size, count);
  for (let pair = 0; pair < read.count && opened < count; pair += 2)
    opened = comparePair(relation, read.columns[pair], read.columns[pair + 1], tuples, start, count);
  return opened;
}

function hashAlike(count: number): void {
  const { hashes, picks } = batch;
  const hash = scramble(read.common);
  for (let at = 0; at < count; at++) {
    hashes[at] = hash;
    picks[at] = at;
  }
}

function hashPair(
  a: Int32Array,
  aStart: number,
  b: Int32Array,
  bStart: number,
  step: number,
  pair: number,
  count: number,
): void {
  const { hashes, picks } = batch;
  const aWeight = read.weights[pair];
  const bWeight = read.weights[pair + 1];
  const kept = pair === 0 ? 0 : -1;
  const common = read.common & ~kept;
  const isLast = pair + 2 >= read.count;
  for (let at = 0, cell = 0; at < count; at++, cell += step) {
    const sum =
      ((hashes[at] & kept) + common + Math.imul(a[aStart + cell], aWeight) + Math.imul(b[bStart + cell], bWeight)) | 0;
    const hash = scramble(sum);
    hashes[at] = isLast ? hash : sum;
    picks[at] = at;
  }
}

function seekSlots(table: Int32Array, size: number, count: number): number {
  const { hashes, slots, rows, open } = batch;
  const mask = table.length - 1;
  let opened = 0;
  for (let pick = 0; pick < count; pick++) {
    const hash = hashes[pick];
    let slot = hash & mask;
    let entry = table[slot];
    for (; ((entry ^ hash) & ~mask) !== 0 && entry !== 0; entry = table[slot]) slot = (slot + 1) & mask;
    const row = (entry & mask) - 1;
    // All bits are set where there is no row: at a free slot, or at a claim.
    const none = (row | (size - 1 - row)) >> 31;
    slots[pick] = slot;
    rows[pick] = row | none;
    open[opened] = pick;
    opened -= none;
  }
  return opened;
}

function comparePair(
  { columns }: RowTable,
  aColumn: number,
  bColumn: number,
  tuples: Int32Array,
  start: number,
  count: number,
): number {
  const { picks, rows, open } = batch;
  const a = columns[aColumn];
  const b = columns[bColumn];
  const arity = columns.length;
  let opened = 0;
  for (let pick = 0; pick < count; pick++) {
    const row = rows[pick];
    const some = row & ~(row >> 31);
    const at = start + picks[pick] * arity;
    const unlike = (a[some] ^ tuples[at + aColumn]) | (b[some] ^ tuples[at + bColumn]);
    const none = (row | unlike | (0 - unlike)) >> 31;
    rows[pick] = row | none;
    open[opened] = pick;
    opened -= none;
  }
  return opened;
}
