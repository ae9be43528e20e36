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

/** Reads the hashes' homes, so that the cache misses overlap. The hash after the last takes the result, or V8 would drop the reads. */
export function readAhead(table: Int32Array, hashes: Int32Array, shift: number, count: number): void {
  const mask = table.length - 1;
  let warm = 0;
  for (let at = mask < LEAST_READ_AHEAD ? count : 0; at < count; at++) warm |= table[(hashes[at] << shift) & mask];
  hashes[count] = warm;
}
