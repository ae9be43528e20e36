import { statSync } from "node:fs";
import { InputError } from "@backout/datalog/model";
import type { Table } from "../writing/table.js";
import { type ColumnWriter, columnWriter } from "./cells.js";
import { Database, identifier } from "./database.js";
import { folded, rowTableOf, SYMBOL_TABLE, storedTypesOf, symbolAt } from "./layout.js";

const ROWS_BETWEEN_TURNS = 4096;
const NOTHING = new Uint8Array(0);

/** The database at `path`, if there is one, with these outputs in it. Until it is ready it yields empty pieces, so that limits and signals can strike. */
export async function* databaseContent(path: string, tables: readonly Table[]): AsyncGenerator<Uint8Array> {
  requireDistinct(tables);
  const exists = statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  const database = await Database.copyOf(exists ? path : undefined, `write ${path}`);
  try {
    // To drop a table would first delete its rows, and those that refer to them.
    database.query("PRAGMA foreign_keys = OFF");
    yield* committed(database, addTables(database, tables));
  } finally {
    database.close();
  }
}

/** Runs `steps` as one transaction, and gives the content of the copy. */
export function* committed(database: Database, steps: Iterable<void>): Generator<Uint8Array> {
  database.query("BEGIN");
  let count = 0;
  for (const _ of steps) if (++count % ROWS_BETWEEN_TURNS === 0) yield NOTHING;
  database.query("COMMIT");
  yield* database.content();
}

/** Makes tables in Soufflé's layout, and yields after each row. */
export function* addTables(database: Database, tables: readonly Table[]): Generator<void> {
  for (const table of tables) drop(database, table);
  database.query(`CREATE TABLE IF NOT EXISTS ${SYMBOL_TABLE} (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE)`);
  const symbols = symbolWriter(database, tables[0]);
  for (const table of tables) {
    const insert = create(database, table, symbols);
    for (const row of table.rows) yield insert(row);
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

function drop(database: Database, { endpoint: { name, path, position } }: Table): void {
  const mayDrop = storedTypesOf(database, name) !== undefined;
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
export function symbolWriter(database: Database, { store }: Pick<Table, "store">): ColumnWriter {
  const add = database.prepare(`INSERT OR IGNORE INTO ${SYMBOL_TABLE} (symbol) VALUES (CAST(? AS TEXT))`);
  const find = database.prepare(`SELECT id FROM ${SYMBOL_TABLE} WHERE symbol = CAST(? AS TEXT)`);
  const ids = new Map<number, number>();
  const cellOf = (symbol: number): number => {
    const known = ids.get(symbol);
    if (known !== undefined) return known;
    const text = store.symbols.bytesOf(symbol);
    add(text);
    const id = find(text)[0][0] as number;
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
    const value = writer === symbols ? symbolAt(at) : `"${at}"`;
    return `${value} AS ${identifier(name)}`;
  });
  database.query(`CREATE VIEW ${identifier(endpoint.name)} AS SELECT ${shown.join(", ")} FROM ${rows}`);
  const insert = database.prepare(`INSERT INTO ${rows} VALUES (${columns.map(({ writer }) => writer.parameter)})`);
  return (row) =>
    void insert(...columns.map(({ writer }, at) => writer.cellOf(at < own.length ? relation.value(row, at) : 0)));
}
