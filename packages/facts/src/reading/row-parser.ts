import { isCompound, type Universe } from "../values/compound.js";
import { Misfit } from "../values/misfit.js";
import { parseNumber } from "../values/parse-number.js";
import { readValue } from "../values/read-value.js";
import { CellCursor } from "./cell-cursor.js";
import { refuseQuoted } from "./doubts.js";
import { fieldEnd } from "./quoted-fields.js";
import type { Source } from "./source.js";

/** Turns the fields of one row into values, from left to right, so that symbols are interned in file order. */
export class RowParser {
  /** The last row that was parsed. */
  readonly values: Int32Array;
  /** How many fields a row needs. */
  readonly width: number;
  /** A field that `columns` leaves out has no column. */
  private readonly columnOfField: (number | undefined)[] = [];
  /** Whether a record's own commas and spaces could be taken for the delimiter. */
  private readonly isDelimiterInRecords: boolean;

  constructor(
    private readonly universe: Universe,
    private readonly source: Source,
    /** Sees each symbol that is a whole `field`, or stands in a record without quotes. */
    private readonly onSymbol: (symbol: string, field?: number) => void,
  ) {
    const { attributes } = source.declaration;
    this.values = new Int32Array(attributes.length);
    for (const column of attributes.keys()) this.columnOfField[source.columns?.[column] ?? column] = column;
    this.width = this.columnOfField.length;
    this.isDelimiterInRecords = !source.rfc4180 && /[, ]/.test(source.delimiter);
  }

  /** Takes at least `width` fields, and returns those that are left over. */
  parse(line: string, fields: readonly string[]): readonly string[] {
    if (fields.length > this.width && this.isDelimiterInRecords) return this.parseNested(line);
    for (let field = 0; field < this.width; field++) this.parseField(field, fields[field]);
    return fields.slice(this.width);
  }

  /** A record ends where its type says. As in Soufflé, a comma in square brackets ends no other field either. */
  private parseNested(line: string): string[] {
    const { delimiter, declaration } = this.source;
    let at = 0;
    for (let field = 0; field < this.width; field++, at += delimiter.length) {
      if (at > line.length) throw new Misfit("some values are missing", "A comma inside brackets separates no fields.");
      const column = this.columnOfField[field];
      if (column !== undefined && isCompound(this.universe.program.types[declaration.attributes[column].type])) {
        refuseQuoted(this.source, field, line.slice(at));
        at = this.inField(field, column, () => this.parseCompound(column, line, at, delimiter));
        continue;
      }
      const end = delimiter.includes(",") ? endOutsideBrackets(line, at, delimiter) : fieldEnd(line, at, delimiter);
      this.parseField(field, line.slice(at, end));
      at = end;
    }
    return at > line.length ? [] : line.slice(at).split(delimiter);
  }

  private parseField(field: number, text: string): void {
    refuseQuoted(this.source, field, text);
    const column = this.columnOfField[field];
    if (column === undefined) return;
    const { kind } = this.universe.program.types[this.source.declaration.attributes[column].type];
    if (kind === "symbol") {
      this.onSymbol(text, field);
      this.values[column] = this.universe.store.symbols.intern(text);
    } else if (kind === "record" || kind === "adt")
      this.inField(field, column, () => this.parseCompound(column, text, 0));
    else
      this.values[column] = this.inField(field, column, () =>
        parseNumber(kind, text.trim(), this.universe.store.words),
      );
  }

  /** Returns where the value ends, which must be at `delimiter` or at the end of the text. */
  private parseCompound(column: number, text: string, start: number, delimiter?: string): number {
    const cursor = new CellCursor(text, this.onSymbol);
    cursor.at = start;
    this.values[column] = readValue(this.universe, cursor, this.source.declaration.attributes[column].type);
    const isAtDelimiter = (): boolean => delimiter !== undefined && text.startsWith(delimiter, cursor.at);
    if (isAtDelimiter() || cursor.isAtEnd() || isAtDelimiter()) return cursor.at;
    throw cursor.expected("the end of the field", "Remove what follows the value.");
  }

  private inField(field: number, column: number, parse: () => number): number {
    try {
      return parse();
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const { name } = this.source.declaration.attributes[column];
      throw new Misfit(`field ${field + 1} (${name}): ${error.message}`, error.mend);
    }
  }
}

/** Where brackets are not balanced, they are just text. */
function endOutsideBrackets(line: string, start: number, delimiter: string): number {
  let depth = 0;
  for (let at = start; at < line.length && depth >= 0; at++) {
    if (depth === 0 && line.startsWith(delimiter, at)) return at;
    if (line[at] === "[") depth++;
    else if (line[at] === "]") depth--;
  }
  return depth === 0 ? line.length : fieldEnd(line, start, delimiter);
}
