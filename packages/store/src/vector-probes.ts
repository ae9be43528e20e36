import { BATCH, type RowTable, readAhead } from "./batch.js";
import { scramble, weightOf } from "./hash.js";
import type { KeyIndex } from "./key-index.js";
import type { Relation } from "./relation.js";
import { scratchOf } from "./scratch.js";

/**
 * Up to `BATCH` lookups at once. Each pass is a short loop whose reads do not wait for each other, so the cache misses overlap. As
 * in `row-table.ts`, each has a function to itself.
 *
 * The values lie in `cells`, at one **place** for each column of the key. From a place `p >= 0` on there is a value for each
 * lookup. A negative one stands for `cells[~p]` in all of them.
 */

/** Per lookup that has found an entry with its hash, `hits` tells which lookup, and `rows` the row that shows whether the key is the same. */
const scratch = scratchOf(["hashes", "hits", "rows"], BATCH + 1);

/** Sets the cells from `out` on to each tuple's row plus 1, or to 0. */
export function findRows(relation: Relation, cells: Int32Array, places: Int32Array, count: number, out: number): void {
  const { table } = relation;
  hashAll(cells, places, count);
  readAhead(table, scratch.hashes, 0, count);
  const found = seekRows(table, cells, count, out);
  let unlike = 0;
  for (let column = 0; column < places.length; column++)
    unlike += markUnlike(relation, column, cells, places[column], found);
  if (unlike > 0) findSingly(relation, cells, places, found, out);
}

/** Sets the cells from `out` on to each key's group, as `KeyIndex.slots` has it, or to 0. */
export function findGroups(index: KeyIndex, cells: Int32Array, places: Int32Array, count: number, out: number): void {
  const { slots, blocks, key, relation } = index;
  if (index.isDirect) {
    readGroups(slots, cells, places[0], count, out);
    firstRows(blocks, count);
    return;
  }
  hashAll(cells, places, count);
  readAhead(slots, scratch.hashes, 1, count);
  const found = seekGroups(slots, cells, count, out);
  firstRows(blocks, found);
  let unlike = 0;
  for (let at = 0; places.length > 1 && at < places.length; at++)
    unlike += markUnlike(relation, key[at], cells, places[at], found);
  if (unlike > 0) findSingly(index, cells, places, found, out);
}

function hashAll(cells: Int32Array, places: Int32Array, count: number): void {
  let common = 0;
  let last = -1;
  for (let position = 0; position < places.length; position++) {
    if (places[position] < 0) common = (common + Math.imul(cells[~places[position]], weightOf(position))) | 0;
    else last = position;
  }
  if (last < 0) hashOn(cells, 0, 0, common, 0, true, count);
  for (let position = 0, kept = 0; position <= last; position++) {
    if (places[position] < 0) continue;
    hashOn(cells, places[position], weightOf(position), common & ~kept, kept, position === last, count);
    kept = -1;
  }
}

/** `kept` masks the sums so far. */
function hashOn(
  cells: Int32Array,
  place: number,
  weight: number,
  common: number,
  kept: number,
  isLast: boolean,
  count: number,
): void {
  const { hashes } = scratch;
  for (let at = 0; at < count; at++) {
    const sum = ((hashes[at] & kept) + common + Math.imul(cells[place + at], weight)) | 0;
    const hash = scramble(sum);
    hashes[at] = isLast ? hash : sum;
  }
}

function seekRows(table: Int32Array, cells: Int32Array, count: number, out: number): number {
  const { hashes, hits, rows } = scratch;
  const mask = table.length - 1;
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
  return found;
}

/** Leaves the groups in `rows`. */
function seekGroups(slots: Int32Array, cells: Int32Array, count: number, out: number): number {
  const { hashes, hits, rows } = scratch;
  const mask = slots.length - 2;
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
  return found;
}

/** As `seekGroups`, in a direct index. */
function readGroups(slots: Int32Array, cells: Int32Array, place: number, count: number, out: number): void {
  const { rows } = scratch;
  const first = place ^ (place >> 31);
  const each = ~(place >> 31);
  const mask = slots.length - 1;
  for (let at = 0; at < count; at++) {
    const value = cells[first + (at & each)];
    cells[out + at] = rows[at] = slots[value & mask] & (0 - Number((value & ~mask) === 0));
  }
}

/** This also reads the blocks ahead, for whoever goes through them next. */
function firstRows(blocks: Int32Array, found: number): void {
  const { rows } = scratch;
  for (let hit = 0; hit < found; hit++) {
    const group = rows[hit];
    const isBlock = group >> 31;
    rows[hit] = (blocks[(1 - group) & isBlock] & isBlock) | ((group - 1) & ~isBlock);
  }
}

/** Complements each of `hits` whose row has another value than was sought, unless that is done, and counts them. */
function markUnlike(relation: RowTable, column: number, cells: Int32Array, place: number, found: number): number {
  const { hits, rows } = scratch;
  const values = relation.columns[column];
  const mask = relation.masks[column];
  const first = place ^ (place >> 31);
  const each = ~(place >> 31);
  const areAlike = values[0] === cells[first] && (mask | each) === 0;
  let unlike = 0;
  for (let hit = areAlike ? found : 0; hit < found; hit++) {
    const at = hits[hit] ^ (hits[hit] >> 31);
    const differs = Number(values[rows[hit] & mask] !== cells[first + (at & each)]);
    hits[hit] = at ^ ((hits[hit] >> 31) | (0 - differs));
    unlike += differs;
  }
  return unlike;
}

/** For the lookups that have met another key with their hash. */
function findSingly(
  among: Relation | KeyIndex,
  cells: Int32Array,
  places: Int32Array,
  found: number,
  out: number,
): void {
  const { hits } = scratch;
  const values: number[] = [];
  for (let hit = 0; hit < found; hit++) {
    if (hits[hit] >= 0) continue;
    const at = ~hits[hit];
    for (const [position, place] of places.entries()) values[position] = cells[place < 0 ? ~place : place + at];
    cells[out + at] = "findRow" in among ? among.findRow(...values) + 1 : among.findGroup(...values);
  }
}
