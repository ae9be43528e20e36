import { InputError } from "@backout/datalog/model";
import { didYouMean } from "@backout/datalog/text";
import type { Reading } from "../reading/delimited.js";
import { headerIn } from "../reading/header.js";
import type { RowBatch } from "../reading/row-batch.js";
import type { Source } from "../reading/source.js";
import { counted, Misfit } from "../values/misfit.js";
import { columnReader } from "./cells.js";
import { type Cell, Database, identifier } from "./database.js";
import { requireUnwritten, type Version, versionOf } from "./database-file.js";
import { storedTypesOf } from "./layout.js";

const ROWS_BETWEEN_TURNS = 4096;

/** Reads inputs from tables and views. A database is opened once for all of its relations. */
export class TableReader {
  private readonly databases = new Map<string, { database: Database; version: Version }>();

  async read(reading: Reading, source: Source, rows: RowBatch): Promise<void> {
    const { file, name } = source;
    const { database, version } = this.databases.get(file) ?? {
      version: versionOf(file),
      database: await Database.read(file, `read ${file}`),
    };
    this.databases.set(file, { database, version });
    if (source.isOptional && database.kindOf(name) === undefined) return;
    let count = 0;
    try {
      const columns = columnsIn(database, reading, source);
      reading.onHeader?.(source, headerIn(source, columns));
      for (const { values } of rowsOf(
        database,
        reading,
        source,
        `SELECT * FROM main.${identifier(name)}`,
        columns.length,
      )) {
        rows.add(values);
        if (++count % ROWS_BETWEEN_TURNS === 0) await reading.advance(ROWS_BETWEEN_TURNS * values.byteLength);
      }
    } catch (error) {
      throw error instanceof Misfit ? error.at(source.position) : error;
    } finally {
      // A writer is also the likeliest cause of an error.
      requireUnwritten(file, version);
    }
  }

  close(): void {
    for (const { database } of this.databases.values()) database.close();
  }
}

/**
 * The rows of `select`, which has `width` columns, as facts of `source`. `values` is valid until the next row, and `last` is
 * the last column's cell, where that is no attribute's.
 */
export function* rowsOf(
  database: Database,
  reading: Pick<Reading, "program" | "store" | "warnings">,
  { file, name, position, declaration: { attributes } }: Source,
  select: string,
  width: number,
): Generator<{ values: Int32Array; last: Cell }> {
  const stored = storedTypesOf(database, name);
  const readers = attributes.map(({ type }, at) =>
    columnReader(reading, type, stored !== undefined && stored[at] !== "TEXT"),
  );
  const columns = Array.from({ length: width }, (_, at) => `c${at}`);
  // All columns are selected, or SQLite could go by an index, and give the rows in another order than Soufflé gets.
  const selected = columns.map(
    (column, at) => `${readers[at]?.select(column) ?? (at === width - 1 ? column : `typeof(${column})`)} AS v${at}`,
  );
  const values = new Int32Array(attributes.length);
  const isSymbol = attributes.map(({ type }) => reading.program.types[type].kind === "symbol");
  let hasWarned = false;
  let row = 0;
  for (const cells of database.rows(
    `WITH "backout rows"(${columns}) AS (${select}) SELECT ${selected} FROM "backout rows"`,
  )) {
    row++;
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
    yield { values, last: cells[width - 1] };
  }
}

/** The names of the table's columns, which go by position. */
function columnsIn(database: Database, { warnings }: Reading, { file, name, position, declaration }: Source): string[] {
  if (database.kindOf(name) === undefined) {
    const names = database.query("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')").map(String);
    throw new InputError({
      position,
      message: `${file} has no table or view ${name}`,
      mend: didYouMean(name, names) ?? 'Create it (an empty one means no facts), or give its name with name="…".',
    });
  }
  const columns = database.columnsOf(name).map(({ name }) => name);
  const width = columns.length;
  const { length } = declaration.attributes;
  const message = `${name} in ${file} has ${counted(width, "column")}, and ${declaration.name} has ${counted(length, "attribute")}`;
  const mend = "Correct the .decl, or read from a view with one column for each attribute.";
  if (width < length) throw new InputError({ position, message, mend });
  if (width > length && length > 0) warnings.push({ position, message: `${message}, so the rest is ignored`, mend });
  return columns;
}
