import { statSync } from "node:fs";
import { InputError } from "@backout/datalog/model";
import type { Table } from "../writing/table.js";
import { type ColumnWriter, columnWriter } from "./cells.js";
import { Database, identifier } from "./database.js";
import { folded, rowTableOf, SYMBOL_TABLE, storedTypesOf } from "./layout.js";

export interface DatabasePlan {
  readonly path: string;
  /** The database to start from, if it exists. Its other tables stay. */
  readonly base: string | undefined;
  readonly tables: readonly Table[];
  /**
   * Given for a copy of a database of facts: the inputs that are to keep their rows. Any other table may then be replaced,
   * and otherwise only an earlier output.
   */
  readonly kept?: readonly string[];
}

const ROWS_BETWEEN_TURNS = 4096;
const NOTHING = new Uint8Array(0);

/** A database with these tables in Soufflé's layout. Until it is whole, empty pieces give the writer its turns. */
export async function* databaseContent({ path, base, tables, kept }: DatabasePlan): AsyncGenerator<Uint8Array> {
  requireDistinct(tables);
  const hasBase = base !== undefined && statSync(base, { throwIfNoEntry: false })?.isFile() === true;
  const database = await Database.open(hasBase ? base : undefined, `write ${path}`);
  try {
    database.query("BEGIN");
    for (const name of kept ?? []) freeze(database, name);
    for (const table of tables) drop(database, table, kept !== undefined);
    database.query(`CREATE TABLE IF NOT EXISTS ${SYMBOL_TABLE} (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE)`);
    const symbols = symbolWriter(database, tables[0]);
    for (const table of tables) {
      const insert = create(database, table, symbols);
      for (let from = 0; from < table.rows.length; from += ROWS_BETWEEN_TURNS) {
        database.guarded(() => table.rows.subarray(from, from + ROWS_BETWEEN_TURNS).forEach(insert));
        yield NOTHING;
      }
    }
    database.query("COMMIT");
    yield database.bytes();
  } finally {
    database.close();
  }
}

function requireDistinct(tables: readonly Table[]): void {
  const owners = new Map([[folded(SYMBOL_TABLE), "the table of symbols"]]);
  for (const { declaration, endpoint } of tables) {
    const { name, path, position } = endpoint;
    for (const taken of [name, rowTableOf(name)]) {
      const owner = owners.get(folded(taken));
      owners.set(folded(taken), declaration.name);
      if (owner === undefined) continue;
      throw new InputError({
        position,
        message: `${declaration.name} and ${owner} both need the name ${taken} in ${path}, where case does not count`,
        mend: 'Give one of them another name="…" or dbname="…".',
      });
    }
  }
}

/** A view could read a table that is about to change, so it becomes a table. */
function freeze(database: Database, name: string): void {
  if (database.kindOf(name) !== "view") return;
  database.query(`CREATE TEMP TABLE frozen AS SELECT * FROM main.${identifier(name)}`);
  database.query(`DROP VIEW main.${identifier(name)}`);
  database.query(`CREATE TABLE main.${identifier(name)} AS SELECT * FROM temp.frozen`);
  database.query("DROP TABLE temp.frozen");
}

function drop(database: Database, { endpoint: { name, path, position } }: Table, replacesAny: boolean): void {
  const mayDrop = replacesAny || storedTypesOf(database, name) !== undefined;
  for (const taken of [name, rowTableOf(name)]) {
    const kind = database.kindOf(taken);
    if (kind === undefined) continue;
    if (!mayDrop) {
      throw new InputError({
        position,
        message: `${path} has a ${kind} ${taken} that is no earlier output, and writing would replace it`,
        mend: 'Drop it, or give the .output another name="…" or dbname="…".',
      });
    }
    database.query(`DROP ${kind} ${identifier(taken)}`);
  }
}

/** Bytes are bound as a blob and cast, so that every symbol passes unchanged. */
function symbolWriter(database: Database, { store, endpoint }: Table): ColumnWriter {
  if (database.query("PRAGMA encoding")[0][0] !== "UTF-8") {
    const message = `cannot write ${endpoint.path}: the database that it starts from is in UTF-16`;
    throw new InputError({ message, mend: "Convert that one to UTF-8, by .dump in the sqlite3 command." });
  }
  const add = database.prepare(`INSERT OR IGNORE INTO ${SYMBOL_TABLE} (symbol) VALUES (CAST(? AS TEXT))`);
  const find = database.prepare(`SELECT id FROM ${SYMBOL_TABLE} WHERE symbol = CAST(? AS TEXT)`);
  const ids = new Map<number, number>();
  const cellOf = (symbol: number): number => {
    const known = ids.get(symbol);
    if (known !== undefined) return known;
    const text = [store.symbols.bytesOf(symbol)];
    add.run(text);
    find.bind(text);
    find.step();
    const id = find.get()[0] as number;
    find.step();
    ids.set(symbol, id);
    return id;
  };
  return { declared: "INTEGER", parameter: "?", cellOf };
}

/** A table needs a column, so a relation with no attributes gets this one. */
const PRESENCE: ColumnWriter = { declared: "TEXT", parameter: "?", cellOf: () => "()" };

/** Makes the table and its view, and gives the function that adds a row. */
function create(database: Database, table: Table, symbols: ColumnWriter): (row: number) => void {
  const { program, declaration, relation, endpoint } = table;
  const own = declaration.attributes.map(({ name, type }) => ({
    name,
    writer: program.types[type].kind === "symbol" ? symbols : columnWriter(table, type),
  }));
  const columns = own.length > 0 ? own : [{ name: "holds", writer: PRESENCE }];
  const rows = identifier(rowTableOf(endpoint.name));
  database.query(`CREATE TABLE ${rows} (${columns.map(({ writer }, at) => `"${at}" ${writer.declared}`)})`);
  // A subquery for each symbol keeps the rows in their order, and SQLite joins no more than 64 tables.
  const shown = columns.map(({ name, writer }, at) => {
    const value = writer === symbols ? `(SELECT symbol FROM ${SYMBOL_TABLE} WHERE id = "${at}")` : `"${at}"`;
    return `${value} AS ${identifier(name)}`;
  });
  database.query(`CREATE VIEW ${identifier(endpoint.name)} AS SELECT ${shown.join(", ")} FROM ${rows}`);
  const insert = database.prepare(`INSERT INTO ${rows} VALUES (${columns.map(({ writer }) => writer.parameter)})`);
  return (row) =>
    insert.run(columns.map(({ writer }, at) => writer.cellOf(at < own.length ? relation.value(row, at) : 0)));
}
