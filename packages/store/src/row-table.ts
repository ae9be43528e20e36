import { BATCH, type RowTable, readAhead } from "./batch.js";
import { batchCode, hashes } from "./batch-code.js";
import { IntList } from "./int-list.js";
import { scratchOf } from "./scratch.js";

/**
 * Each loop has a function to itself. V8 enters a long loop by code that it compiles for that alone, and if a later loop of the
 * function has not run by then, it can go on entering and leaving that code in every call.
 */
const scratch = { ...scratchOf(["rows"], BATCH), hashes };

/** Enters all rows into a table that is empty. */
export function enterAll(relation: RowTable): void {
  enterSpilled(relation, enterPart(relation, 0, 1));
}

/**
 * Enters the rows whose home is in one of so many equal parts of an empty table. Threads can do the parts at once, with no lock: a
 * probe that would leave its part **spills**, and this gives those rows.
 */
export function enterPart(relation: RowTable, part: number, parts: number): Int32Array {
  // A table that is still in a snapshot may be made by this same function, so it is read first.
  const { table, size } = relation;
  const [from, to] = [part, part + 1].map((border) => Math.floor((table.length * border) / parts));
  const code = batchCode(relation.masks.length);
  const spills = new IntList();
  for (let first = 0; first < size; first += BATCH) {
    const all = Math.min(BATCH, size - first);
    code.hashRows(relation, first, all);
    const count = keepOwn(first, all, table.length - 1, from, to);
    readAhead(table, hashes, 0, count);
    enterRows(table, count, to, spills);
  }
  return spills.view();
}

/** Once all parts are done. */
export function enterSpilled(relation: RowTable, rows: Int32Array): void {
  const { table } = relation;
  const mask = table.length - 1;
  for (const row of rows) {
    batchCode(relation.masks.length).hashRows(relation, row, 1);
    let slot = hashes[0] & mask;
    while (table[slot] !== 0) slot = (slot + 1) & mask;
    table[slot] = (hashes[0] & ~mask) | (row + 1);
  }
}

/** Lists the rows whose home is from `from` up to `to`, and gives their number. */
function keepOwn(first: number, all: number, mask: number, from: number, to: number): number {
  const { hashes, rows } = scratch;
  let count = 0;
  for (let at = 0; at < all; at++) {
    const hash = hashes[at];
    hashes[count] = hash;
    rows[count] = first + at;
    count += (((hash & mask) - to) & ~((hash & mask) - from)) >>> 31;
  }
  return count;
}

function enterRows(table: Int32Array, count: number, end: number, spills: IntList): void {
  const { hashes, rows } = scratch;
  const mask = table.length - 1;
  for (let at = 0; at < count; at++) {
    const hash = hashes[at];
    let slot = hash & mask;
    while (slot < end && table[slot] !== 0) slot++;
    if (slot < end) table[slot] = (hash & ~mask) | (rows[at] + 1);
    else spills.push(rows[at]);
  }
}
