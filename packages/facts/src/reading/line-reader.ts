import type { Diagnostic, Position } from "@backout/datalog/model";
import type { Universe } from "../values/compound.js";
import { Misfit, quoted } from "../values/misfit.js";
import { ReadFailure } from "./blocks.js";
import { MAX_LINE_BYTES } from "./chunks.js";
import {
  type Doubt,
  doubtFirstFact,
  doubtHeader,
  doubtInvisible,
  doubtSpare,
  onFirstFact,
  onHeader,
  refuseQuoted,
  tooFewFields,
} from "./doubts.js";
import { type Header, headerIn, namesAttributes } from "./header.js";
import { QuotedFields } from "./quoted-fields.js";
import type { RowBatch } from "./row-batch.js";
import { RowParser } from "./row-parser.js";
import type { Source } from "./source.js";
import { doubtStray, strayAround } from "./strays.js";

export interface LineReading extends Universe {
  readonly warnings: Diagnostic[];
  /** It may throw a `Misfit`. */
  readonly onHeader?: (source: Source, header: Header) => void;
}

/** Reads any line of a delimited file, with every option, and says what is wrong or doubtful about it. */
export class LineReader {
  private readonly parser: RowParser;
  private readonly quotedFields: QuotedFields | undefined;
  private readonly isAllSymbols: boolean;
  private readonly endsInSymbol: boolean;
  private readonly doubted = new Set<string>();
  /** An empty row of a spreadsheet does not count: it may stand between a title and the header. */
  private hasFact = false;
  private header: readonly string[] | undefined;
  /** The line on which the present row starts, and its text. */
  private rowLine = 1;
  private rowText = "";

  constructor(
    private readonly reading: LineReading,
    private readonly source: Source,
    private readonly rows: RowBatch,
  ) {
    this.parser = new RowParser(reading, source, (symbol, field) => {
      // What stands in a field's quotes was put there on purpose.
      const stray = field !== undefined && this.quotedFields?.isQuoted[field] ? undefined : strayAround(symbol);
      if (stray !== undefined && !this.doubted.has(stray)) this.doubt(doubtStray(source, stray, symbol));
    });
    // In a CSV file, rfc4180=false has said that quotes are text.
    if (source.delimiter !== "\t" && !source.refusesQuotes && !source.rfc4180) this.doubted.add("quotes");
    this.quotedFields = source.rfc4180 ? new QuotedFields(source.delimiter) : undefined;
    const areSymbols = source.declaration.attributes.map(({ type }) => reading.program.types[type].kind === "symbol");
    this.isAllSymbols = areSymbols.every(Boolean);
    this.endsInSymbol = areSymbols.at(-1) ?? false;
  }

  /** `text` has no line feed, but may end in a carriage return. */
  read(text: string, lineNumber: number): void {
    const { quotedFields } = this;
    const line = text.endsWith("\r") ? text.slice(0, -1) : text;
    if (quotedFields?.unclosed === undefined) {
      this.rowLine = lineNumber;
      this.rowText = line;
    } else if (quotedFields.unclosed.length > MAX_LINE_BYTES)
      throw new ReadFailure("line", "a quoted field is too long");
    try {
      const ending = line === text ? "\n" : "\r\n";
      const fields = quotedFields === undefined ? line.split(this.source.delimiter) : quotedFields.split(line, ending);
      if (fields !== undefined) this.readRow(line, fields, lineNumber);
    } catch (error) {
      throw error instanceof Misfit ? error.at(this.position(), this.rowText) : error;
    }
  }

  finish(): void {
    if (this.quotedFields?.unclosed === undefined) return;
    const misfit = new Misfit("a quoted field is never closed", 'Close it, and write a quote inside it as "".');
    throw misfit.at(this.position(), this.rowText);
  }

  private readRow(line: string, fields: readonly string[], endLine: number): void {
    const { source, parser } = this;
    const { program } = this.reading;
    const isBlank = fields.every((field) => field.trim() === "");
    const canBeFact = this.isAllSymbols && fields.length >= parser.width;
    if (isBlank && !canBeFact) return;
    const isFirstFact = !this.hasFact;
    if (source.headers && this.header === undefined) {
      if (this.rowLine > 1 && !namesAttributes(source, fields)) {
        throw new Misfit("either this line or the blank first line is the header", "Put the header on the first line.");
      }
      for (const [field, text] of fields.entries()) refuseQuoted(source, field, text);
      const isShort = fields.length < parser.width && source.delimiter !== "\t" && source.columns === undefined;
      // A line that has just the attributes' names in their order is no title, whatever separates them.
      if (isShort && !namesAttributes(source, line.split(/[\t,;|]/)))
        throw onHeader(tooFewFields(program, source, line, fields.length, parser.width));
      this.doubt(doubtHeader(program, source, fields));
      this.reading.onHeader?.(source, headerIn(source, fields));
      this.header = fields;
    } else if (parser.width === 0) {
      this.doubt(doubtNullary(source, line));
      this.rows.add([], this.rowLine, endLine);
    } else {
      if (isFirstFact) this.doubt(doubtFirstFact(source, fields, this.header));
      this.hasFact ||= !isBlank || source.delimiter === "\t";
      if (isBlank && parser.width > 1 && !source.rfc4180) this.doubt(EMPTY_SYMBOLS);
      this.checkSpare(this.parse(line, fields, isFirstFact));
      this.doubt(doubtInvisible(source, line));
      this.rows.add(parser.values, this.rowLine, endLine);
    }
  }

  private parse(line: string, fields: readonly string[], isFirstFact: boolean): readonly string[] {
    const { parser, source, reading } = this;
    try {
      if (fields.length >= parser.width) return parser.parse(line, fields);
      for (const [field, text] of fields.entries()) refuseQuoted(source, field, text);
      throw tooFewFields(reading.program, source, line, fields.length, parser.width);
    } catch (error) {
      const mayBeTitle = isFirstFact && error instanceof Misfit && !(source.refusesQuotes && line.includes('"'));
      throw mayBeTitle ? onFirstFact(error, source) : error;
    }
  }

  private checkSpare(spare: readonly string[]): void {
    const { source, parser } = this;
    const headerWidth = this.header?.length;
    const width = parser.width + spare.length;
    for (const [at, text] of spare.entries()) refuseQuoted(source, parser.width + at, text);
    // After a symbol, a blank field may be the empty last value of a row whose fields have shifted.
    this.doubt(doubtSpare(this.reading.program, source, spare, width === headerWidth || !this.endsInSymbol));
    if (source.columns !== undefined && spare.length > 0 && width > (headerWidth ?? width)) this.doubt(PAST_HEADER);
  }

  private doubt(doubt: Doubt | undefined): void {
    if (doubt === undefined || this.doubted.has(doubt.kind)) return;
    this.doubted.add(doubt.kind);
    this.reading.warnings.push({ position: this.position(), message: doubt.message, mend: doubt.mend });
  }

  private position(): Position {
    return { file: this.source.file, line: this.rowLine };
  }
}

const EMPTY_SYMBOLS: Doubt = {
  kind: "empty",
  message: "the line is read as a fact whose symbols are all blank",
  mend: "Delete it if it is an empty row of a spreadsheet.",
};

const PAST_HEADER: Doubt = {
  kind: "spare",
  message: "the line has more fields than the header",
  mend: "Check for a delimiter inside a value.",
};

function doubtNullary({ declaration }: Source, line: string): Doubt | undefined {
  if (line.trim() === "()") return undefined;
  const message = `${declaration.name} has no attributes, so the line ${quoted(line)} makes it true`;
  return { kind: "nullary", message, mend: "Write () for true, or leave the file empty for false." };
}
