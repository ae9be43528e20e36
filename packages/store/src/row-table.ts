import { hashSource } from "./hash.js";

/**
 * The table that finds a row by all its values: linear probing, one int32 a slot. The bits that `length - 1` masks hold
 * the row plus 1, and the bits above hold the hash's own, so most mismatches never read a column.
 *
 * The table is far larger than the cache. Tuples therefore come in batches, and a first pass reads every slot and row
 * that the second will need: those misses overlap, where one probe after another would wait for each.
 */
export interface RowTable {
  size: number;
  readonly columns: readonly Int32Array[];
  readonly masks: Int32Array;
  readonly table: Int32Array;
}

/** The most tuples in one call. A batch holds them one after another, `arity` values each. */
export const BATCH = 512;

export interface RowTableCode {
  /** Appends the tuples that are new. There must be room for all, and no column that they vary may be uniform. */
  addAll(relation: RowTable, batch: Int32Array, count: number, rows: Int32Array): void;
  findAll(relation: RowTable, batch: Int32Array, count: number, rows: Int32Array): void;
  /** Enters every row into an empty table. */
  refill(relation: RowTable): void;
  /** Enters one row that the table lacks. */
  enter(relation: RowTable, row: number): void;
}

const codeByArity = new Map<number, RowTableCode>();

/** The code is generated per arity, so that each column is a local variable. */
export function rowTableCode(arity: number): RowTableCode {
  let code = codeByArity.get(arity);
  if (code === undefined) {
    const columns = Array.from({ length: arity }, (_, column) => column);
    const source = `return {
      addAll(relation, batch, count, rows) { ${probeSource(columns, appendSource(columns))} relation.size = size; },
      findAll(relation, batch, count, rows) { ${probeSource(columns, "rows[i] = -1;")} },
      refill(relation) { ${refillSource(columns)} },
      enter(relation, row) { ${enterSource(columns)} },
    };`;
    code = new Function("hashes", source)(new Int32Array(BATCH + 1)) as RowTableCode;
    codeByArity.set(arity, code);
  }
  return code;
}

export const cell = (column: number, row: string): string => `column${column}[${row} & mask${column}]`;

export function localsSource(columns: readonly number[]): string {
  const locals = columns.map((c) => `const column${c} = relation.columns[${c}], mask${c} = relation.masks[${c}];`);
  return `const table = relation.table, mask = table.length - 1;
    let size = relation.size, warm = 0;
    ${locals.join("\n")}`;
}

/** Reads the slots of `count` hashes, and the rows that they name. */
export function readAheadSource(columns: readonly number[]): string {
  return `if (mask > 0x3fff) {
      for (let i = 0; i < count; i++) warm |= table[hashes[i] & mask];
      for (let i = 0; i < count; i++) {
        const hash = hashes[i], entry = table[hash & mask];
        const near = entry & mask & -(((entry ^ hash) & ~mask) === 0);
        warm |= ${columns.map((column) => cell(column, "near")).join(" | ") || "0"};
      }
      hashes[${BATCH}] = warm;
    }`;
}

function probeSource(columns: readonly number[], whenAbsent: string): string {
  const values = columns.map((column) => `batch[at + ${column}]`);
  return `${localsSource(columns)}
    for (let i = 0, at = 0; i < count; i++, at += ${columns.length}) {
      ${hashSource("hash", values)}
      hashes[i] = hash;
    }
    ${readAheadSource(columns)}
    for (let i = 0, at = 0; i < count; i++, at += ${columns.length}) {
      const hash = hashes[i];
      for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
        const entry = table[slot];
        if (entry === 0) { ${whenAbsent} break; }
        if (((entry ^ hash) & ~mask) !== 0) continue;
        const row = (entry & mask) - 1;
        if (${columns.map((column) => `${cell(column, "row")} === ${values[column]}`).join(" && ") || "true"}) {
          rows[i] = row;
          break;
        }
      }
    }`;
}

function appendSource(columns: readonly number[]): string {
  return `${columns.map((column) => `${cell(column, "size")} = batch[at + ${column}];`).join(" ")}
    rows[i] = size++;
    table[slot] = (hash & ~mask) | size;`;
}

function refillSource(columns: readonly number[]): string {
  const values = columns.map((column) => cell(column, "(first + i)"));
  return `${localsSource(columns)}
    for (let first = 0; first < size; first += ${BATCH}) {
      const count = Math.min(${BATCH}, size - first);
      for (let i = 0; i < count; i++) {
        ${hashSource("hash", values)}
        hashes[i] = hash;
      }
      for (let i = 0; i < count; i++) warm |= table[hashes[i] & mask];
      for (let i = 0; i < count; i++) {
        const hash = hashes[i];
        let slot = hash & mask;
        while (table[slot] !== 0) slot = (slot + 1) & mask;
        table[slot] = (hash & ~mask) | (first + i + 1);
      }
    }
    hashes[${BATCH}] = warm;`;
}

function enterSource(columns: readonly number[]): string {
  const values = columns.map((column) => cell(column, "row"));
  return `${localsSource(columns)}
    ${hashSource("hash", values)}
    let slot = hash & mask;
    while (table[slot] !== 0) slot = (slot + 1) & mask;
    table[slot] = (hash & ~mask) | (row + 1);`;
}
