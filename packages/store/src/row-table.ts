import { BATCH, type RowTable, readAhead } from "./batch.js";
import { batchCode, hashes } from "./batch-code.js";
import { IntList } from "./int-list.js";
import { scratchOf } from "./scratch.js";
import { IN_STRIPE, NO_STRIPES, type Partition, partitionOf, WHOLE } from "./sharing/stripes.js";

/**
 * Each loop has a function to itself. V8 enters a long loop by code that it compiles for that alone, and if a later loop of the
 * function has not run by then, it can go on entering and leaving that code in every call.
 */
const scratch = { ...scratchOf(["rows"], BATCH), hashes };

/** Enters the partition's own rows into a table that lacks them, and gives those that have spilled. */
export function enterAll(relation: RowTable, from: number, to: number, partition: Partition = WHOLE): Int32Array {
  // A table that is still in a snapshot may be made by this same function, so it is read first.
  const { table } = relation;
  const code = batchCode(relation.masks.length);
  const spills = new IntList();
  for (let first = from; first < to; first += BATCH) {
    const all = Math.min(BATCH, to - first);
    code.hashRows(relation, first, all);
    const count = keepOwn(first, all, table.length - 1, partition);
    readAhead(table, hashes, 0, count);
    enterRows(table, count, partition.partitions > 1 ? IN_STRIPE : NO_STRIPES, spills);
  }
  return spills.view();
}

/** Lists the rows whose home is in the partition's stripes, and gives their number. */
function keepOwn(first: number, all: number, mask: number, { partition, partitions }: Partition): number {
  const { hashes, rows } = scratch;
  let count = 0;
  for (let at = 0; at < all; at++) {
    const hash = hashes[at];
    hashes[count] = hash;
    rows[count] = first + at;
    count += Number(partitionOf(hash & mask, partitions) === partition);
  }
  return count;
}

function enterRows(table: Int32Array, count: number, inStripe: number, spills: IntList): void {
  const { hashes, rows } = scratch;
  const mask = table.length - 1;
  for (let at = 0; at < count; at++) {
    const hash = hashes[at];
    let slot = hash & mask;
    while (table[slot] !== 0 && ((slot + 1) & inStripe) !== 0) slot = (slot + 1) & mask;
    if (table[slot] === 0) table[slot] = (hash & ~mask) | (rows[at] + 1);
    else spills.push(rows[at]);
  }
}
