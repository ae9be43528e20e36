import { BATCH, type RowTable, readAhead } from "./batch.js";
import { hashSource } from "./hash.js";

/** What one thread does with a batch of tuples on a table that no other writes. Each sets `found` to the tuples' rows. */
export interface BatchCode {
  /** Appends the tuples that are new, and gives the new size. There must be room for all, and no column that they vary may be uniform. */
  addAll(relation: RowTable, tuples: Int32Array, count: number, found: Int32Array): number;
  /** A tuple that is absent gets -1. */
  findAll(relation: RowTable, tuples: Int32Array, count: number, found: Int32Array): void;
  /**
   * Takes out of the batch the tuples that the relation has in one of the `states`, or with 0 in any, and gives how many are left.
   * Only the others' rows are listed.
   */
  dropKnown(relation: RowTable, tuples: Int32Array, count: number, found: Int32Array, states: number): number;
  /** Sets `hashes` to those of so many rows. */
  hashRows(relation: RowTable, first: number, count: number): void;
}

/** The rows of smaller tables are in the cache. */
const LEAST_SLOTS_AHEAD = 1 << 15;

/** Of the batch at hand. See `readAhead` for the last. */
export const hashes = new Int32Array(BATCH + 1);

const byArity: BatchCode[] = [];

/** The code is generated for each arity, since with its columns in local variables it takes a third less time than a pass for each. */
export function batchCode(arity: number): BatchCode {
  byArity[arity] ??= new Function("hashes", "readAhead", sourceFor(arity))(hashes, readAhead) as BatchCode;
  return byArity[arity];
}

function sourceFor(arity: number): string {
  const columns = Array.from({ length: arity }, (_, column) => column);
  const each = (source: (column: number) => string, between = " "): string => columns.map(source).join(between);
  const cell = (column: number, row: string): string => `column${column}[${row} & mask${column}]`;
  const locals = `const { table, columns, masks, state } = relation, mask = table.length - 1;
    ${each((c) => `const column${c} = columns[${c}], mask${c} = masks[${c}];`)}`;
  const loop = `for (let i = 0, at = 0; i < count; i++, at += ${arity})`;
  const probing = (name: keyof BatchCode, first: string, whenKnown: string, whenAbsent: string): string => `
    function ${name}(relation, tuples, count, found, states) {
      ${locals}
      let size = ${first};
      hashAll(tuples, count);
      readAhead(table, hashes, 0, count);
      readRowsAhead(relation, mask < ${LEAST_SLOTS_AHEAD} || count < 2 ? 0 : count);
      ${loop} {
        const hash = hashes[i];
        ${each((c) => `const value${c} = tuples[at + ${c}];`)}
        for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
          const entry = table[slot], row = (entry & mask) - 1;
          if (entry === 0) { ${whenAbsent} break; }
          if (((entry ^ hash) & ~mask) === 0 ${each((c) => `&& ${cell(c, "row")} === value${c}`)}) { ${whenKnown} break; }
        }
      }
      return size;
    }`;
  const append = `${each((c) => `${cell(c, "size")} = value${c};`)} found[i] = size++; table[slot] = (hash & ~mask) | size;`;
  const keep = `${each((c) => `tuples[size * ${arity} + ${c}] = value${c};`)} size++;`;
  return `
    function hashAll(tuples, count) {
      ${loop} {
        ${hashSource(
          "hash",
          columns.map((c) => `tuples[at + ${c}]`),
        )}
        hashes[i] = hash;
      }
    }
    function hashRows(relation, first, count) {
      ${locals}
      for (let i = 0, row = first; i < count; i++, row++) {
        ${hashSource(
          "hash",
          columns.map((c) => cell(c, "row")),
        )}
        hashes[i] = hash;
      }
    }
    function readRowsAhead(relation, count) {
      ${locals}
      let warm = 0;
      for (let i = 0; i < count; i++) {
        const hash = hashes[i], entry = table[hash & mask];
        const near = entry & mask & (0 - (((entry ^ hash) & ~mask) === 0));
        warm |= ${each((c) => cell(c, "near"), " | ") || "0"};
      }
      hashes[hashes.length - 1] = warm;
    }
    ${probing("addAll", "relation.size", "found[i] = row;", append)}
    ${probing("findAll", "0", "found[i] = row;", "found[i] = -1;")}
    ${probing("dropKnown", "0", `if (states === 0 || (state[row] & states) !== 0) found[i - size] = row; else { ${keep} }`, keep)}
    return { addAll, findAll, dropKnown, hashRows };`;
}
