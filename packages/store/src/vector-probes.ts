import { scramble, weightOf } from "./hash.js";
import type { KeyIndex } from "./key-index.js";
import type { Relation } from "./relation.js";
import { BATCH, LEAST_READ_AHEAD, type RowTable } from "./row-table.js";
import { scratchOf } from "./scratch.js";

/**
 * Up to `BATCH` lookups at once. Each pass is a short loop whose reads do not wait for each other, so the cache misses overlap.
 *
 * The values lie in `cells`, at one **place** for each column of the key. From a place `p >= 0` on there is a value for each
 * lookup. A negative one stands for `cells[~p]` in all of them.
 */

/**
 * Per lookup that has found an entry with its hash, `hits` tells which lookup, and `rows` the row that shows whether the key is the
 * same. The last hash takes what the read-ahead read, so that the reads are not optimised away.
 */
const scratch = scratchOf(["hashes", "hits", "rows"], BATCH + 1);

/** Sets the cells from `out` on to each tuple's row plus 1, or to 0. */
export function findRows(relation: Relation, cells: Int32Array, places: Int32Array, count: number, out: number): void {
  const { hashes, hits, rows } = scratch;
  const { table } = relation;
  const mask = table.length - 1;
  hashAll(cells, places, count);
  if (mask >= LEAST_READ_AHEAD) readAhead(table, 0, mask, count);
  let found = 0;
  for (let at = 0; at < count; at++) {
    const hash = hashes[at];
    let slot = hash & mask;
    let entry = table[slot];
    for (; entry !== 0 && ((entry ^ hash) & ~mask) !== 0; entry = table[slot]) slot = (slot + 1) & mask;
    cells[out + at] = entry & mask;
    hits[found] = at;
    rows[found] = (entry & mask) - 1;
    found += Number(entry !== 0);
  }
  for (let column = 0; column < places.length; column++) markUnlike(relation, column, cells, places[column], found);
  for (let hit = 0; hit < found; hit++)
    if (hits[hit] < 0) cells[out + ~hits[hit]] = relation.findRow(...valuesAt(cells, places, ~hits[hit])) + 1;
}

/** Sets the cells from `out` on to each key's group, as `KeyIndex.slots` has it, or to 0. */
export function findGroups(index: KeyIndex, cells: Int32Array, places: Int32Array, count: number, out: number): void {
  const { hashes, hits, rows } = scratch;
  const { slots, blocks, key } = index;
  const mask = slots.length - 2;
  hashAll(cells, places, count);
  if (mask >= LEAST_READ_AHEAD) readAhead(slots, 1, mask, count);
  let found = 0;
  for (let at = 0; at < count; at++) {
    const hash = hashes[at];
    let slot = (hash << 1) & mask;
    while (slots[slot] !== hash && slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    const group = slots[slot + 1];
    cells[out + at] = rows[found] = group;
    hits[found] = at;
    found += Number(group !== 0);
  }
  // This also reads the blocks ahead, for whoever goes through them next.
  for (let hit = 0; hit < found; hit++) {
    const group = rows[hit];
    const isBlock = group >> 31;
    rows[hit] = (blocks[(1 - group) & isBlock] & isBlock) | ((group - 1) & ~isBlock);
  }
  if (key.length === 1) return;
  for (let at = 0; at < key.length; at++) markUnlike(index.relation, key[at], cells, places[at], found);
  for (let hit = 0; hit < found; hit++)
    if (hits[hit] < 0) cells[out + ~hits[hit]] = index.findGroup(...valuesAt(cells, places, ~hits[hit]));
}

function hashAll(cells: Int32Array, places: Int32Array, count: number): void {
  const { hashes } = scratch;
  let common = 0;
  for (let position = 0; position < places.length; position++)
    if (places[position] < 0) common = (common + Math.imul(cells[~places[position]], weightOf(position))) | 0;
  for (let at = 0; at < count; at++) hashes[at] = common;
  for (let position = 0; position < places.length; position++) {
    const place = places[position];
    const weight = weightOf(position);
    if (place >= 0) for (let at = 0; at < count; at++) hashes[at] += Math.imul(cells[place + at], weight);
  }
  for (let at = 0; at < count; at++) hashes[at] = scramble(hashes[at]);
}

function readAhead(table: Int32Array, shift: number, mask: number, count: number): void {
  const { hashes } = scratch;
  let warm = 0;
  for (let at = 0; at < count; at++) warm |= table[(hashes[at] << shift) & mask];
  hashes[BATCH] = warm;
}

/** Complements each of `hits` whose row has another value than was sought, unless that is done. */
function markUnlike(relation: RowTable, column: number, cells: Int32Array, place: number, found: number): void {
  const { hits, rows } = scratch;
  const values = relation.columns[column];
  const mask = relation.masks[column];
  const first = place ^ (place >> 31);
  const each = ~(place >> 31);
  if ((mask | each) === 0 && values[0] === cells[first]) return;
  for (let hit = 0; hit < found; hit++) {
    const at = hits[hit];
    if (at >= 0 && values[rows[hit] & mask] !== cells[first + (at & each)]) hits[hit] = ~at;
  }
}

function valuesAt(cells: Int32Array, places: Int32Array, at: number): number[] {
  return Array.from(places, (place) => cells[place < 0 ? ~place : place + at]);
}
