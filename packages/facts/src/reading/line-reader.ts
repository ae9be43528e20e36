import type { Diagnostic, Position } from "@backout/datalog/model";
import type { Universe } from "../values/compound.js";
import { Misfit, quoted } from "../values/misfit.js";
import { ReadFailure } from "./blocks.js";
import { MAX_LINE_BYTES } from "./chunks.js";
import {
  type Doubt,
  doubtFact,
  doubtFirstFact,
  doubtHeader,
  namesAttributes,
  onFirstFact,
  tooFewFields,
} from "./doubts.js";
import { QuotedFields } from "./quoted-fields.js";
import type { RowBatch } from "./row-batch.js";
import { RowParser } from "./row-parser.js";
import type { Source } from "./source.js";
import { doubtStray, strayAround } from "./strays.js";

/** Reads any line of a delimited file, with every option, and says what is wrong or doubtful about it. */
export class LineReader {
  private readonly parser: RowParser;
  private readonly quotedFields: QuotedFields | undefined;
  private readonly isAllSymbols: boolean;
  private readonly doubted = new Set<string>();
  /** The rows so far, the header included and blank lines not. */
  private rowCount = 0;
  private headerDoubt: Doubt | undefined;
  /** The line on which the present row starts, and its text. */
  private rowLine = 1;
  private rowText = "";

  constructor(
    private readonly universe: Universe,
    private readonly source: Source,
    private readonly rows: RowBatch,
    private readonly warnings: Diagnostic[],
  ) {
    this.parser = new RowParser(universe, source, (symbol, field) => {
      // What stands in a field's quotes was put there on purpose.
      const stray = field !== undefined && this.quotedFields?.isQuoted[field] ? undefined : strayAround(symbol);
      if (stray !== undefined && !this.doubted.has(stray)) this.doubt(doubtStray(source, stray, symbol));
    });
    this.quotedFields = source.rfc4180 ? new QuotedFields(source.delimiter) : undefined;
    this.isAllSymbols = source.declaration.attributes.every(
      ({ type }) => universe.program.types[type].kind === "symbol",
    );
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
    const { program } = this.universe;
    const isBlank = fields.every((field) => field.trim() === "");
    const canBeFact = this.isAllSymbols && fields.length >= parser.width;
    if (isBlank && !canBeFact) return;
    const row = this.rowCount++;
    const isFirstFact = row === (source.headers ? 1 : 0);
    if (row === 0 && source.headers) {
      if (this.rowLine > 1 && !namesAttributes(source, fields)) {
        throw new Misfit("either this line or the blank first line is the header", "Put the header on the first line.");
      }
      this.headerDoubt = doubtHeader(program, source, fields);
      this.doubt(this.headerDoubt);
    } else if (parser.width === 0) {
      this.doubt(doubtNullary(source, line));
      this.rows.add([], this.rowLine, endLine);
    } else {
      if (isFirstFact) this.doubt(doubtFirstFact(source, fields));
      if (isBlank && parser.width > 1 && !source.rfc4180) this.doubt(EMPTY_SYMBOLS);
      this.doubt(doubtFact(source, line, this.parse(line, fields, isFirstFact)));
      this.rows.add(parser.values, this.rowLine, endLine);
    }
  }

  private parse(line: string, fields: readonly string[], isFirstFact: boolean): readonly string[] {
    const { parser, source, universe } = this;
    try {
      if (fields.length < parser.width) throw tooFewFields(universe.program, source, line, fields.length, parser.width);
      return parser.parse(line, fields);
    } catch (error) {
      throw isFirstFact && error instanceof Misfit ? onFirstFact(error, source, this.headerDoubt) : error;
    }
  }

  private doubt(doubt: Doubt | undefined): void {
    if (doubt === undefined || this.doubted.has(doubt.kind)) return;
    this.doubted.add(doubt.kind);
    this.warnings.push({ position: this.position(), message: doubt.message, mend: doubt.mend });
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

function doubtNullary({ declaration }: Source, line: string): Doubt | undefined {
  if (line.trim() === "()") return undefined;
  const message = `${declaration.name} has no attributes, so the line ${quoted(line)} makes it true`;
  return { kind: "nullary", message, mend: "Write () for true, or leave the file empty for false." };
}
