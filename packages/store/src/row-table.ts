import { scramble, weightOf } from "./hash.js";
import { IntList } from "./int-list.js";
import { scratchOf } from "./scratch.js";
import { IN_STRIPE, NO_STRIPES, type Part, partOf, WHOLE } from "./sharing/stripes.js";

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
/** A claim is three int32s: the tuple's position, its slot or `NO_SLOT`, and where its values are. */
export const CLAIM = 3;
export const NO_SLOT = -1;
/** Smaller tables are in the cache. */
export const LEAST_READ_AHEAD = 1 << 13;

/**
 * These are by **pick**: a tuple of the batch that is the part's own. `picks` has its place in the batch, `slots` where its probe
 * has got to, and `rows` its row or -1. The last hash takes what a read-ahead read, so that the reads are not optimised away.
 */
const scratch = scratchOf(["hashes", "picks", "slots", "rows", "starts", "unlike", "open"], BATCH + 1);
const claimsOfBatch = new IntList();

/** Appends the tuples that are new. There must be room for all, and no column that they vary may be uniform. */
export function addAll(relation: RowTable, batch: Int32Array, count: number, found: Int32Array): void {
  const { rows } = scratch;
  const { columns, masks, size } = relation;
  if (size === 0) for (let column = 0; column < columns.length; column++) columns[column][0] = batch[column];
  claimsOfBatch.length = 0;
  claimAll(relation, batch, 0, count, 0, WHOLE, claimsOfBatch);
  for (let pick = 0; pick < count; pick++) found[pick] = rows[pick];
  const { items, length } = claimsOfBatch;
  for (let column = 0; column < columns.length; column++) {
    const values = columns[column];
    if (masks[column] !== 0)
      for (let at = 2, row = size; at < length; at += CLAIM) values[row++] = batch[items[at] + column];
  }
  relation.size = size + length / CLAIM;
}

/** Sets `found` to each tuple's row, or -1. */
export function findAll(relation: RowTable, batch: Int32Array, count: number, found: Int32Array): void {
  const { hashes, slots, rows } = scratch;
  const { table, columns } = relation;
  const mask = table.length - 1;
  hashTuples(relation, batch, 0, count, false);
  probeAll(relation, batch, 0, count, false);
  for (let pick = 0; pick < count; pick++) {
    let row = rows[pick];
    for (let slot = slots[pick]; row < 0 && table[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = table[slot];
      if (((entry ^ hashes[pick]) & ~mask) === 0 && isRow(relation, (entry & mask) - 1, batch, pick * columns.length))
        row = (entry & mask) - 1;
    }
    found[pick] = row;
  }
}

/** Takes out of the batch most of the tuples that the relation has, and gives how many are left. `found` gets the rows of those. */
export function dropKnown(
  relation: RowTable,
  batch: Int32Array,
  count: number,
  fits: boolean,
  found: Int32Array,
): number {
  const { rows } = scratch;
  const arity = relation.columns.length;
  hashTuples(relation, batch, 0, count, fits);
  probeAll(relation, batch, 0, count, fits);
  let kept = 0;
  for (let pick = 0; pick < count; pick++) {
    if (rows[pick] >= 0) found[pick - kept] = rows[pick];
    else {
      for (let column = 0; column < arity; column++) batch[kept * arity + column] = batch[pick * arity + column];
      kept++;
    }
  }
  return kept;
}

/**
 * Of the part's own tuples, from `tuples[start]` on, **claims** a slot for the first of each kind that is new. The slot names the
 * claim as a row: the relation's size, plus its place among `claims`. `position` is that of the batch's first tuple.
 *
 * Gives the number of picks. See `pickedAt` and `rowOfPick` for what has become of each.
 */
export function claimAll(
  relation: RowTable,
  tuples: Int32Array,
  start: number,
  all: number,
  position: number,
  part: Part,
  claims: IntList,
): number {
  const { hashes, picks, slots, rows, open } = scratch;
  const { table, size } = relation;
  const arity = relation.columns.length;
  const mask = table.length - 1;
  const inStripe = part.parts > 1 ? IN_STRIPE : NO_STRIPES;
  hashTuples(relation, tuples, start, all, true);
  const count = keepOwn(all, mask, part);
  probeAll(relation, tuples, start, count, true);
  let opened = 0;
  for (let pick = 0; pick < count; pick++) {
    open[opened] = pick;
    opened += rows[pick] >>> 31;
  }
  claims.reserve(CLAIM * opened);
  const { items } = claims;
  let claimed = (claims.length / CLAIM) | 0;
  for (let next = 0; next < opened; next++) {
    const pick = open[next];
    const hash = hashes[pick];
    const at = start + picks[pick] * arity;
    const home = hash & mask;
    // Between its home and there are only slots that are taken, by other tuples, unless it has left its stripe.
    for (let slot = slots[pick]; ((slot ^ home) & ~inStripe) === 0; slot = (slot + 1) & mask) {
      const entry = table[slot];
      if (entry === 0) {
        items[CLAIM * claimed] = position + picks[pick];
        items[CLAIM * claimed + 1] = slot;
        items[CLAIM * claimed + 2] = at;
        rows[pick] = size + claimed++;
        table[slot] = (hash & ~mask) | (size + claimed);
        break;
      }
      if (((entry ^ hash) & ~mask) !== 0) continue;
      const row = (entry & mask) - 1;
      if (row < size ? isRow(relation, row, tuples, at) : areSame(tuples, items[CLAIM * (row - size) + 2], at, arity)) {
        rows[pick] = row;
        break;
      }
    }
  }
  claims.length = CLAIM * claimed;
  return count;
}

/** After `claimAll`, the place in the batch. */
export function pickedAt(pick: number): number {
  const { picks } = scratch;
  return picks[pick];
}

/** After `claimAll`, the row or the claim that the tuple has; -1 if it has spilled. */
export function rowOfPick(pick: number): number {
  const { rows } = scratch;
  return rows[pick];
}

/** Enters the part's own rows into a table that lacks them. Those that spill are listed. */
export function enterAll(relation: RowTable, from: number, to: number, part: Part = WHOLE, spills?: IntList): void {
  const { hashes, picks } = scratch;
  const { table } = relation;
  const mask = table.length - 1;
  const inStripe = part.parts > 1 ? IN_STRIPE : NO_STRIPES;
  for (let first = from; first < to; first += BATCH) {
    const all = Math.min(BATCH, to - first);
    hashRows(relation, first, all);
    const count = keepOwn(all, mask, part);
    readAhead(table, count);
    for (let pick = 0; pick < count; pick++) {
      const hash = hashes[pick];
      let slot = hash & mask;
      while (table[slot] !== 0 && ((slot + 1) & inStripe) !== 0) slot = (slot + 1) & mask;
      if (table[slot] === 0) table[slot] = (hash & ~mask) | (first + picks[pick] + 1);
      else spills?.push(first + picks[pick]);
    }
  }
}

/** With `fits`, the tuples are known to have the only value of each uniform column. */
function hashTuples(
  { columns, masks }: RowTable,
  tuples: Int32Array,
  start: number,
  count: number,
  fits: boolean,
): void {
  const { hashes } = scratch;
  const arity = columns.length;
  let common = 0;
  for (let column = 0; fits && column < arity; column++)
    common = (common + (Math.imul(columns[column][0], weightOf(column)) & ~masks[column])) | 0;
  for (let at = 0; at < count; at++) hashes[at] = common;
  for (let column = 0; column < arity; column++) {
    const weight = weightOf(column);
    if (fits && masks[column] === 0) continue;
    for (let at = 0, cell = start + column; at < count; at++, cell += arity)
      hashes[at] += Math.imul(tuples[cell], weight);
  }
  finishHashes(count);
}

function hashRows({ columns, masks }: RowTable, first: number, count: number): void {
  const { hashes } = scratch;
  let common = 0;
  for (let column = 0; column < columns.length; column++)
    common = (common + (Math.imul(columns[column][0], weightOf(column)) & ~masks[column])) | 0;
  for (let at = 0; at < count; at++) hashes[at] = common;
  for (let column = 0; column < columns.length; column++) {
    const values = columns[column];
    const weight = weightOf(column);
    if (masks[column] !== 0) for (let at = 0; at < count; at++) hashes[at] += Math.imul(values[first + at], weight);
  }
  finishHashes(count);
}

function finishHashes(count: number): void {
  const { hashes, picks } = scratch;
  for (let at = 0; at < count; at++) {
    hashes[at] = scramble(hashes[at]);
    picks[at] = at;
  }
}

function keepOwn(all: number, mask: number, { part, parts }: Part): number {
  const { hashes, picks } = scratch;
  if (parts === 1) return all;
  let count = 0;
  for (let at = 0; at < all; at++) {
    const hash = hashes[at];
    hashes[count] = hash;
    picks[count] = at;
    count += Number(partOf(hash & mask, parts) === part);
  }
  return count;
}

function readAhead(table: Int32Array, count: number): void {
  const { hashes } = scratch;
  const mask = table.length - 1;
  let warm = 0;
  if (mask >= LEAST_READ_AHEAD) for (let pick = 0; pick < count; pick++) warm |= table[hashes[pick] & mask];
  hashes[BATCH] = warm;
}

/** Goes to each pick's first slot that is free or has its hash, and finds the row there if that is the tuple's. */
function probeAll(relation: RowTable, tuples: Int32Array, start: number, count: number, fits: boolean): void {
  const { hashes, picks, slots, rows, starts, unlike } = scratch;
  const { table, columns, masks, size } = relation;
  const mask = table.length - 1;
  const arity = columns.length;
  readAhead(table, count);
  for (let pick = 0; pick < count; pick++) {
    const hash = hashes[pick];
    let slot = hash & mask;
    let entry = table[slot];
    for (; ((entry ^ hash) & ~mask) !== 0 && entry !== 0; entry = table[slot]) slot = (slot + 1) & mask;
    const row = (entry & mask) - 1;
    // All bits are set where there is no row: at a free slot, or at a claim.
    const none = (row | (size - 1 - row)) >> 31;
    slots[pick] = slot;
    rows[pick] = row & ~none;
    unlike[pick] = none;
    starts[pick] = start + picks[pick] * arity;
  }
  for (let column = 0; column < arity; column++) {
    const values = columns[column];
    const each = masks[column];
    if (fits && each === 0) continue;
    for (let pick = 0; pick < count; pick++) unlike[pick] |= values[rows[pick] & each] ^ tuples[starts[pick] + column];
  }
  for (let pick = 0; pick < count; pick++) rows[pick] |= (unlike[pick] | (0 - unlike[pick])) >> 31;
}

function isRow({ columns, masks }: RowTable, row: number, tuples: Int32Array, at: number): boolean {
  for (let column = 0; column < columns.length; column++)
    if (columns[column][row & masks[column]] !== tuples[at + column]) return false;
  return true;
}

function areSame(tuples: Int32Array, a: number, b: number, arity: number): boolean {
  for (let column = 0; column < arity; column++) if (tuples[a + column] !== tuples[b + column]) return false;
  return true;
}
