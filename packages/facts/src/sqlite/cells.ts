/** How a store's int32s become SQLite's values, and back. */

import type { NumericType, TypeId } from "@backout/datalog/model";
import { bitsToFloat, bitsToNumber, type Words, wordBits, wordValue } from "@backout/datalog/numbers";
import { NIL } from "@backout/store";
import { CellCursor } from "../reading/cell-cursor.js";
import { isCompound, type Universe } from "../values/compound.js";
import { Misfit } from "../values/misfit.js";
import { numberToBits, parseNumber, TYPE_NAMES } from "../values/parse-number.js";
import { shortestFloat } from "../values/print-float.js";
import { readValue } from "../values/read-value.js";
import { bytesText, internText } from "../values/symbol-text.js";
import { delimitedSpelling, valueText } from "../writing/value-text.js";
import type { Cell } from "./database.js";

export interface ColumnReader {
  /** What to select for `column`. */
  select(column: string): string;
  bitsOf(cell: Cell): number;
}

/** `holdsBits`: whether an integer stands for a value's bits, as it does where Soufflé may have written it. */
export function columnReader(universe: Universe, typeId: TypeId, holdsBits: boolean): ColumnReader {
  const type = universe.program.types[typeId];
  // Text is taken as its bytes, since the library would end it at a NUL.
  const asBytes = (column: string): string => `CAST(${column} AS BLOB)`;
  if (isCompound(type)) return { select: asBytes, bitsOf: (cell) => readCompound(universe, typeId, cell, holdsBits) };
  const { kind } = type;
  if (kind === "symbol") {
    const { symbols } = universe.store;
    // To copy a cell is far cheaper than to make a view of it.
    let [bytes, view] = [new Uint8Array(0), new DataView(new ArrayBuffer(0))];
    const bitsOf = (cell: Cell): number => {
      if (!(cell instanceof Uint8Array)) return internText(symbols, String(cell ?? ""));
      if (bytes.length < cell.length) {
        bytes = new Uint8Array(2 * cell.length);
        view = new DataView(bytes.buffer);
      }
      bytes.set(cell);
      return symbols.internBytes(view, 0, cell.length);
    };
    return { select: asBytes, bitsOf };
  }
  return {
    // An integer comes as its digits, of which a double could lose some.
    select: (column) => `CASE typeof(${column}) WHEN 'real' THEN ${column} ELSE CAST(${column} AS TEXT) END`,
    bitsOf: (cell) => readNumber(kind, cell, holdsBits, universe.store.words),
  };
}

function readNumber(type: NumericType, cell: Cell, holdsBits: boolean, words: Words | undefined): number {
  if (cell === null) throw new Misfit(`NULL is not ${TYPE_NAMES[type]}`, "Fill in the value, or read from a view.");
  if (typeof cell === "number") return numberToBits(type, cell, words);
  const text = String(cell).trim();
  if (!holdsBits || type === "number" || !/^-?\d+$/.test(text)) return parseNumber(type, text, words);
  if (words && type === "unsigned") return parseNumber(text.startsWith("-") ? "number" : type, text, words);
  const narrow = Number(text);
  if (narrow === (narrow | 0)) return words ? wordBits(words, type, bitsToFloat(narrow)) : narrow;
  if (type === "unsigned") return parseNumber(type, text, words);
  // The bits of a double, from a Soufflé with 64-bit values.
  const [double] = new Float64Array(BigInt64Array.of(BigInt(text)).buffer);
  return numberToBits(type, double, words);
}

function readCompound(universe: Universe, type: TypeId, cell: Cell, holdsBits: boolean): number {
  const text = cell instanceof Uint8Array ? bytesText(Buffer.from(cell)) : String(cell ?? "nil");
  if (holdsBits) {
    if (text === "0" && universe.program.types[type].kind === "record") return NIL;
    throw new Misfit(
      `Soufflé has stored only its own number for this value, ${text}`,
      "Let it write records and ADTs with IO=file.",
    );
  }
  const cursor = new CellCursor(text, () => {});
  const bits = readValue(universe, cursor, type);
  if (cursor.isAtEnd()) return bits;
  throw cursor.expected("the end of the field", "Remove what follows the value.");
}

export interface ColumnWriter {
  /** The column's declared type. */
  readonly declared: string;
  /** Stands for the cell in a statement. */
  readonly parameter: string;
  cellOf(bits: number): Cell;
}

const QUOTING = delimitedSpelling((text) => `"${text.replace(/["\\]/g, "\\$&")}"`);

/**
 * `existing` is the declared type of a column in Soufflé's layout that is there already, or "plain" for that of any other
 * table. Only a plain one has symbols as their text. Soufflé reads an unsigned only as its bits, and a float only as its value.
 */
export function columnWriter(universe: Universe, typeId: TypeId, existing?: string): ColumnWriter {
  const type = universe.program.types[typeId];
  const { words, symbols } = universe.store;
  if (isCompound(type) || type.kind === "symbol") {
    const cellOf = (bits: number): Cell =>
      isCompound(type)
        ? Buffer.from(valueText(universe, { type: typeId, bits }, QUOTING), "latin1")
        : symbols.bytesOf(bits);
    return { declared: "TEXT", parameter: "CAST(? AS TEXT)", cellOf };
  }
  if (type.kind !== "float") {
    const kind = existing === "plain" ? type.kind : "number";
    const cellOf = (bits: number): Cell => {
      const value = words ? wordValue(words, kind, bits) : bitsToNumber(kind, bits);
      return value >= 2n ** 63n ? String(value) : value;
    };
    return { declared: "INTEGER", parameter: "?", cellOf };
  }
  // An INTEGER column would turn a whole float into an integer, which in this layout is a float's bits.
  if (existing === "INTEGER" && !words) return { declared: existing, parameter: "?", cellOf: (bits) => bits };
  // A column with no type keeps these two as text. As numbers they would become NULL and 0.
  const cellOf = (bits: number): Cell => {
    const value = words ? bitsToNumber("float", bits, words) : shortestFloat(bits);
    return Number.isNaN(value) ? "nan" : Object.is(value, -0) ? "-0.0" : value;
  };
  // The library binds a whole number as an integer.
  return { declared: "", parameter: "(SELECT iif(typeof(v) = 'integer', v * 1.0, v) FROM (SELECT ? AS v))", cellOf };
}
