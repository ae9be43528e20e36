import { BATCH, type RowTable, readAhead } from "./batch.js";
import { batchCode, hashes } from "./batch-code.js";

/** Enters all rows into a table that is empty. */
export function enterAll(relation: RowTable): void {
  // A table that is still in a snapshot may be made by this same function, so it is read first.
  const { table, size } = relation;
  const code = batchCode(relation.masks.length);
  for (let first = 0; first < size; first += BATCH) {
    const count = Math.min(BATCH, size - first);
    code.hashRows(relation, first, count);
    readAhead(table, hashes, 0, count);
    enterRows(table, hashes, first, count);
  }
}

/**
 * Each loop has a function to itself. V8 enters a long loop by code that it compiles for that alone, and if a later loop of the
 * function has not run by then, it can go on entering and leaving that code in every call.
 */
function enterRows(table: Int32Array, hashes: Int32Array, first: number, count: number): void {
  const mask = table.length - 1;
  for (let at = 0; at < count; at++) {
    const hash = hashes[at];
    let slot = hash & mask;
    while (table[slot] !== 0) slot = (slot + 1) & mask;
    table[slot] = (hash & ~mask) | (first + at + 1);
  }
}
