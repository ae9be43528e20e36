import { BATCH, batch, hashRows, hashTuples, keepOwn, probe, type RowTable, readAhead } from "./batch.js";
import type { IntList } from "./int-list.js";
import { IN_STRIPE, NO_STRIPES, type Partition, WHOLE } from "./sharing/stripes.js";

/** A claim is three int32s: the tuple's position, its slot or `NO_SLOT`, and where its values are. */
export const CLAIM = 3;
export const NO_SLOT = -1;

/**
 * Of the partition's own tuples, from `tuples[start]` on, **claims** a slot for the first of each kind that is new. The slot names the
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
  partition: Partition,
  claims: IntList,
): number {
  hashTuples(relation, tuples, start, all);
  const count = partition.partitions > 1 ? keepOwn(all, relation.table.length - 1, partition) : all;
  const opened = probe(relation, tuples, start, count);
  claims.reserve(CLAIM * opened);
  const claimed = claimOpen(
    relation,
    tuples,
    start,
    opened,
    position,
    partition.partitions > 1 ? IN_STRIPE : NO_STRIPES,
    claims,
  );
  claims.length = CLAIM * claimed;
  return count;
}

/** After `claimAll`, the place in the batch. */
export function pickedAt(pick: number): number {
  return batch.picks[pick];
}

/** After `claimAll`, the row or the claim that the tuple has; -1 if it has spilled. */
export function rowOfPick(pick: number): number {
  return batch.rows[pick];
}

/** Enters the partition's own rows into a table that lacks them. Those that spill are listed. */
export function enterAll(
  relation: RowTable,
  from: number,
  to: number,
  partition: Partition = WHOLE,
  spills?: IntList,
): void {
  const { table } = relation;
  for (let first = from; first < to; first += BATCH) {
    const all = Math.min(BATCH, to - first);
    hashRows(relation, first, all);
    const count = partition.partitions > 1 ? keepOwn(all, table.length - 1, partition) : all;
    readAhead(table, batch.hashes, 0, count);
    enterPicks(table, first, count, partition.partitions > 1 ? IN_STRIPE : NO_STRIPES, spills);
  }
}

function enterPicks(table: Int32Array, first: number, count: number, inStripe: number, spills?: IntList): void {
  const { hashes, picks } = batch;
  const mask = table.length - 1;
  for (let pick = 0; pick < count; pick++) {
    const hash = hashes[pick];
    const row = first + picks[pick];
    let slot = hash & mask;
    while (table[slot] !== 0 && ((slot + 1) & inStripe) !== 0) slot = (slot + 1) & mask;
    if (table[slot] === 0) table[slot] = (hash & ~mask) | (row + 1);
    else spills?.push(row);
  }
}

/** Gives how many claims there are now. */
function claimOpen(
  relation: RowTable,
  tuples: Int32Array,
  start: number,
  opened: number,
  position: number,
  inStripe: number,
  { items, length }: IntList,
): number {
  const { hashes, picks, slots, rows, open } = batch;
  const { table, size } = relation;
  const arity = relation.masks.length;
  const mask = table.length - 1;
  let claimed = (length / CLAIM) | 0;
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
  return claimed;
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
