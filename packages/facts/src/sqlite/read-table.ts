import { InputError } from "@backout/datalog/model";
import type { Reading } from "../reading/delimited.js";
import type { RowBatch } from "../reading/row-batch.js";
import type { Source } from "../reading/source.js";
import { counted, Misfit } from "../values/misfit.js";
import { didYouMean } from "../values/names.js";
import { columnReader } from "./cells.js";
import { Database, identifier } from "./database.js";
import { storedTypesOf } from "./layout.js";

const ROWS_BETWEEN_TURNS = 4096;

/** Reads inputs from tables and views. A database is opened once for all of its relations. */
export class TableReader {
  private readonly databases = new Map<string, Database>();

  async read(reading: Reading, source: Source, rows: RowBatch): Promise<void> {
    const { file, name, position, declaration } = source;
    const { attributes } = declaration;
    const database = this.databases.get(file) ?? (await Database.open(file, `read ${file}`));
    this.databases.set(file, database);
    if (source.isOptional && database.kindOf(name) === undefined) return;
    const columns = columnsOf(database, reading, source);
    const stored = storedTypesOf(database, name);
    const isUtf8 = database.query("PRAGMA encoding")[0][0] === "UTF-8";
    const readers = attributes.map(({ type }, at) =>
      columnReader(reading, type, { holdsBits: stored !== undefined && stored[at] !== "TEXT", isUtf8 }),
    );
    const selected = readers.map(({ select }, at) => select(columns[at]));
    // All columns are selected, or SQLite could go by an index, and give the rows in another order than Soufflé gets.
    const table = `main.${identifier(name)}`;
    const all = [...selected, ...columns.slice(selected.length).map((column) => `typeof(${column})`)];
    const statement = database.prepare(`WITH named(${columns}) AS (SELECT * FROM ${table}) SELECT ${all} FROM named`);
    const values = new Int32Array(attributes.length);
    const isSymbol = attributes.map(({ type }) => reading.program.types[type].kind === "symbol");
    let hasWarned = false;
    for (let row = 1; database.guarded(() => statement.step()); row++) {
      const cells = statement.get();
      for (let at = 0; at < readers.length; at++) {
        const place = (): string => `row ${row} of ${name} in ${file}, column ${at + 1} (${attributes[at].name})`;
        if (cells[at] === null && isSymbol[at] && !hasWarned) {
          hasWarned = true;
          const mend = "Fill in the value, or read from a view without such rows.";
          reading.warnings.push({ position, message: `${place()}: NULL is read as the empty symbol`, mend });
        }
        try {
          values[at] = readers[at].bitsOf(cells[at]);
        } catch (error) {
          throw error instanceof Misfit ? new Misfit(`${place()}: ${error.message}`, error.mend).at(position) : error;
        }
      }
      rows.add(values);
      if (row % ROWS_BETWEEN_TURNS === 0) await reading.advance(ROWS_BETWEEN_TURNS * values.byteLength);
    }
    statement.free();
  }

  close(): void {
    for (const database of this.databases.values()) database.close();
  }
}

/** Our own names for the table's columns, which go by position. */
function columnsOf(database: Database, { warnings }: Reading, { file, name, position, declaration }: Source): string[] {
  if (database.kindOf(name) === undefined) {
    const names = database.query("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')").map(String);
    throw new InputError({
      position,
      message: `${file} has no table or view ${name}`,
      mend: didYouMean(name, names) ?? 'Create it (an empty one means no facts), or give its name with name="…".',
    });
  }
  const statement = database.prepare(`SELECT * FROM main.${identifier(name)}`);
  const columns = statement.getColumnNames().map((_, at) => `c${at}`);
  statement.free();
  const { length } = declaration.attributes;
  const message = `${name} in ${file} has ${counted(columns.length, "column")}, and ${declaration.name} has ${counted(length, "attribute")}`;
  const mend = "Correct the .decl, or read from a view with one column for each attribute.";
  if (columns.length < length) throw new InputError({ position, message, mend });
  if (columns.length > length && length > 0)
    warnings.push({ position, message: `${message}, so the rest is ignored`, mend });
  return columns;
}
