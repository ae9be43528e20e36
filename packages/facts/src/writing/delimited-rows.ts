import type { ValueType } from "@backout/datalog/model";
import { wordValue } from "@backout/datalog/numbers";
import { printFloat } from "../values/print-float.js";
import type { Dialect } from "../worker-messages.js";
import { binary, type Page } from "./page.js";
import type { SymbolCheck } from "./symbol-check.js";
import type { Table } from "./table.js";
import { delimitedSpelling, type Spelling, valueText } from "./value-text.js";

type DelimitedTable = Omit<Table, "endpoint"> & { readonly endpoint: Dialect };

/** What to do about symbols that plain text cannot carry. */
export interface Fidelity {
  readonly check: SymbolCheck;
  /** Whether to put a symbol in quotes where a record would not read back without. Soufflé never does. */
  readonly quotesInRecords: boolean;
  /** Called for a symbol that is written although it will not read back. */
  onLoss(id: number): void;
}

const ROWS_AT_ONCE = 128;
const NEEDS_QUOTES_IN_RECORD = /^[\0- "]|[,\])]/;

export function headerOf({ declaration, endpoint }: Table): string {
  const names: string[] = [];
  for (const [column, { name }] of declaration.attributes.entries()) names[endpoint.columns?.[column] ?? column] = name;
  return `${names.join(endpoint.delimiter)}\n`;
}

/** Goes on from what `page` holds, and leaves it empty. */
export function* delimitedRows(table: DelimitedTable, page: Page, fidelity: Fidelity): Generator<Uint8Array> {
  const printer = new RowPrinter(table, page, fidelity);
  for (let next = 0; next < table.rows.length; ) {
    next = printer.printSome(next);
    if (page.isFull()) yield page.turn();
  }
  yield page.turn();
}

interface Field {
  readonly column: number;
  readonly kind: ValueType["kind"];
  /** Spares the hot path a comparison of strings, which is slow for those that came in a message. */
  readonly isSymbol: boolean;
  /** The delimiters before it: more than one after fields that `columns` leaves out. */
  readonly before: string;
}

class RowPrinter {
  /** Takes what the read-ahead read, so that the reads are not optimised away. */
  warmed = 0;
  private readonly fields: readonly Field[];
  private readonly spelling: Spelling;

  constructor(
    private readonly table: DelimitedTable,
    private readonly page: Page,
    private readonly fidelity: Fidelity,
  ) {
    const { program, declaration, endpoint } = table;
    const places = declaration.attributes
      .map(({ type }, column) => ({
        column,
        kind: program.types[type].kind,
        place: endpoint.columns?.[column] ?? column,
      }))
      .sort((a, b) => a.place - b.place);
    this.fields = places.map(({ column, kind, place }, i) => {
      return {
        column,
        kind,
        isSymbol: kind === "symbol",
        before: binary(endpoint.delimiter).repeat(place - (places[i - 1]?.place ?? 0)),
      };
    });
    this.spelling = delimitedSpelling((text, id) => this.symbolInRecord(text, id));
  }

  /** Prints some rows from index `first` on, and returns the index of the next. */
  printSome(first: number): number {
    const { fields, page } = this;
    const { relation, rows } = this.table;
    const end = Math.min(rows.length, first + ROWS_AT_ONCE);
    this.readAhead(first, end);
    let next = first;
    do {
      const row = rows[next++];
      for (let i = 0; i < fields.length; i++) {
        const field = fields[i];
        if (field.before !== "") page.putBinary(field.before);
        this.printValue(field, relation.value(row, field.column), i === fields.length - 1);
      }
      page.putBinary(fields.length === 0 ? "()\n" : "\n");
    } while (next < end && !page.isFull());
    return next;
  }

  /** Symbols lie all over a large table. Touching those of many rows at once lets the cache misses overlap. */
  private readAhead(first: number, end: number): void {
    const { relation, rows, store } = this.table;
    const { bytes, starts } = store.symbols;
    let warm = 0;
    for (const { column, isSymbol } of this.fields) {
      if (!isSymbol) continue;
      const ids = relation.columns[column];
      const mask = relation.masks[column];
      for (let i = first; i < end; i++) warm |= starts[ids[rows[i] & mask]];
      for (let i = first; i < end; i++) {
        const id = ids[rows[i] & mask];
        const start = starts[id] >>> 0;
        const length = (starts[id + 1] - start) | 0;
        warm |= bytes[start] | bytes[start + (length >>> 1)] | bytes[start + length];
      }
    }
    this.warmed = warm;
  }

  private printValue({ kind, isSymbol, column }: Field, bits: number, isLast: boolean): void {
    const { page, table } = this;
    const { rfc4180 } = table.endpoint;
    if (isSymbol && !rfc4180) {
      if (this.fidelity.check.breaksField(bits, isLast)) this.fidelity.onLoss(bits);
      page.putSymbol(table.store.symbols, bits);
    } else if (kind === "number" || kind === "unsigned") {
      const { words } = table.store;
      if (bits < 0 && words !== undefined) page.putBinary(String(wordValue(words, kind, bits)));
      else page.putInteger(kind === "number" ? bits : bits >>> 0);
    } else if (kind === "float") page.putBinary(printFloat(bits, table.store.words));
    else {
      const { type } = table.declaration.attributes[column];
      const text =
        kind === "symbol"
          ? table.store.symbols.bytesOf(bits).toString("latin1")
          : valueText(table, { type, bits }, this.spelling);
      page.putBinary(rfc4180 ? `"${text.replaceAll('"', '""')}"` : text);
    }
  }

  private symbolInRecord(text: string, id: number): string {
    const { check, quotesInRecords, onLoss } = this.fidelity;
    const { rfc4180, delimiter } = this.table.endpoint;
    const inQuotes = `"${text.replace(/["\\]/g, "\\$&")}"`;
    if (rfc4180) return inQuotes;
    const needsQuotes = NEEDS_QUOTES_IN_RECORD.test(text);
    // A reader that meets a comma or a space in a record goes by the record's type.
    const isBroken = /[, ]/.test(delimiter) ? text.includes("\n") : check.breaksField(id, false);
    if (isBroken || (needsQuotes && !quotesInRecords)) onLoss(id);
    return needsQuotes && quotesInRecords ? inQuotes : text;
  }
}
