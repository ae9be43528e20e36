/** Deletes and inserts rows of facts in a copy of their database, and refuses whatever would change more than those. */
import type { Source } from "../reading/source.js";
import { mayBeRenamed, type Revision, refusal } from "../writing/revision.js";
import { type ColumnWriter, columnWriter } from "./cells.js";
import { Database, identifier, SqlError } from "./database.js";
import { folded, rowTableOf, storedTypesOf, symbolAt } from "./layout.js";
import { rowsOf } from "./read-table.js";
import { addTables, committed, symbolWriter } from "./write-tables.js";

/** A row to insert. Values are SQL literals, by the folded names of their columns. */
interface NewRow {
  readonly values: ReadonlyMap<string, string>;
  /** The row's former rowid, which puts it back where it stood. */
  readonly rowid?: string;
}

/** The table that has an input's rows. A row is named by the literals of its `key`. */
interface RowTable {
  readonly name: string;
  readonly columns: ReturnType<Database["columnsOf"]>;
  readonly key: readonly string[];
  readonly hasRowid: boolean;
  readonly isVirtual: boolean;
  /** In Soufflé's layout, the declared types. */
  readonly stored: readonly string[] | undefined;
}

/** `revisions` share a database. Until it is ready it yields empty pieces, so that limits and signals can strike. */
export async function* editedDatabase(revisions: readonly Revision[]): AsyncGenerator<Uint8Array> {
  const [{ file, base }] = revisions.toSorted((a, b) => Number(!a.base) - Number(!b.base));
  const database = await Database.copyOf(base?.source.file, `write ${file.path}`);
  const donors = new Map<string, Database>();
  try {
    for (const { source } of revisions.flatMap(({ returning }) => returning))
      if (source.format === "sqlite" && !donors.has(source.file))
        donors.set(source.file, await Database.read(source.file, `read ${source.file}`));
    const changed = revisions.filter((it) => it.isChanged || base === undefined);
    let [current] = changed;
    function* steps(): Generator<void> {
      // One table's row may refer to another's that comes back later.
      database.query("PRAGMA defer_foreign_keys = ON");
      for (current of changed) yield* editTable(database, donors, current);
    }
    try {
      yield* committed(database, steps());
    } catch (error) {
      throw error instanceof SqlError ? refusal(current.file, `the database refuses it: ${error.reason}`) : error;
    }
  } finally {
    for (const it of [database, ...donors.values()]) it.close();
  }
}

/** It yields after each row. A view is left alone: it may follow from the other tables, which the reading back tells. */
function* editTable(database: Database, donors: ReadonlyMap<string, Database>, revision: Revision): Generator<void> {
  const { file, returning } = revision;
  const { name } = file.endpoint;
  if (database.kindOf(name) === undefined && !createAsBefore(database, donors, revision))
    return yield* addTables(database, [{ ...file, rows: Int32Array.from(addedRows(revision)) }]);
  const table = rowTableIn(database, name);
  if (table === undefined) return;
  const dropped = new Set<string>();
  const present = new Set<number>();
  for (const { row, key } of keyedRows(database, table, revision, file.endpoint)) {
    if (revision.isWanted(row)) present.add(row);
    else dropped.add(key);
    yield;
  }
  const spelled = speller(database, table, revision);
  const added: NewRow[] = [];
  for (const { source, rows } of returning) {
    const donor = donors.get(source.file);
    const old = donor && rowTableIn(donor, source.name);
    const missing = new Set(rows.filter((row) => revision.returns(row, source) && !present.has(row)));
    if (donor === undefined || old === undefined) for (const row of missing) added.push(spelled(row));
    else {
      for (const { row, key } of keyedRows(donor, old, revision, source)) {
        if (missing.has(row)) added.push(formerRow(donor, old, key, table, revision, row, spelled));
        yield;
      }
    }
  }
  for (const row of revision.fresh) if (!present.has(row)) added.push(spelled(row));
  for (const statement of statementsFor(database, table, revision, dropped, added)) {
    const [[before]] = database.query("SELECT total_changes()");
    database.query(statement);
    const [[others]] = database.query("SELECT total_changes() - changes() - ?", before);
    // A virtual table has no triggers, and counts the rows of its own index.
    if (others !== 0 && !table.isVirtual)
      throw refusal(file, `a trigger or a cascading foreign key on ${table.name} would change other rows too`);
    yield;
  }
}

function addedRows({ returning, returns, fresh }: Revision): Set<number> {
  return new Set([
    ...returning.flatMap(({ source, rows }) => [...rows.filter((row) => returns(row, source))]),
    ...fresh,
  ]);
}

/** A row that keeps its primary key is updated, so that its other columns and the rows that refer to it stay as they are. */
function statementsFor(
  database: Database,
  table: RowTable,
  { file }: Revision,
  dropped: Set<string>,
  added: readonly NewRow[],
): string[] {
  const target = identifier(table.name);
  const read = table.columns.slice(0, file.declaration.attributes.length).filter(({ isGenerated }) => !isGenerated);
  const primary = table.columns.filter(({ isKey }) => isKey);
  const [updates, inserts]: string[][] = [[], []];
  for (const { values, rowid } of added) {
    const valueIn = ({ name }: { name: string }): string => values.get(folded(name)) ?? "NULL";
    const isNamesake = `(${primary.map(({ name }) => identifier(name))}) = (${primary.map(valueIn)})`;
    const [[key] = []] =
      primary.length > 0 ? database.query(`SELECT ${keyOf(table)} FROM ${target} WHERE ${isNamesake}`) : [];
    const isKey = `(${table.key}) = (${key})`;
    const differs = (column: { name: string }): boolean =>
      database.query(`SELECT ${literal(identifier(column.name))} FROM ${target} WHERE ${isKey}`)[0][0] !==
      valueIn(column);
    // To set a column fires its triggers, even where the value stays.
    const differing = dropped.has(key as string) ? read.filter(differs) : read;
    // SQLite gives the id of a deleted row to the next one, which has nothing else in common with it.
    if (differing.length < read.length) {
      dropped.delete(key as string);
      const settings = differing.map((it) => `${identifier(it.name)} = ${valueIn(it)}`);
      updates.push(`UPDATE OR ABORT ${target} SET ${settings} WHERE ${isKey}`);
      continue;
    }
    const given = table.columns.filter(({ name, isGenerated }) => !isGenerated && values.has(folded(name)));
    const [names, literals] = [given.map(({ name }) => identifier(name)), given.map(valueIn)];
    if (table.hasRowid) {
      // It comes first, so that a column which is the rowid overrides it.
      names.unshift(table.key[0]);
      literals.unshift(
        `(SELECT ${rowid ?? "NULL"} EXCEPT SELECT ${table.key} FROM ${target} WHERE ${table.key} = ${rowid ?? "NULL"})`,
      );
    }
    inserts.push(`INSERT OR ABORT INTO ${target} (${names}) VALUES (${literals})`);
  }
  return [
    ...Array.from(dropped, (key) => `DELETE FROM ${target} WHERE (${table.key}) = (${key})`),
    ...updates,
    ...inserts,
  ];
}

/** The columns that are read go by position, and the others by name. */
function formerRow(
  donor: Database,
  old: RowTable,
  key: string,
  table: RowTable,
  revision: Revision,
  row: number,
  spelled: (row: number) => NewRow,
): NewRow {
  const arity = revision.file.declaration.attributes.length;
  const rowid = old.hasRowid ? key : undefined;
  // The ids of symbols mean nothing in another database.
  if (old.stored !== undefined || table.stored !== undefined) return { ...spelled(row), rowid };
  const [former, names] = [old, table].map(({ columns }) => columns.slice(arity).map(({ name }) => folded(name)));
  if (mayBeRenamed(former, names)) revision.requireNoLoss(row);
  const selected = old.columns.map(({ name }, at) => `${literal(identifier(name))} AS v${at}`);
  const [cells] = donor.query(`SELECT ${selected} FROM ${identifier(old.name)} WHERE (${old.key}) = (${key})`);
  const entries = cells.map((cell, at): [string, string] => [
    folded((at < arity ? table : old).columns[at].name),
    cell as string,
  ]);
  return { values: new Map(entries.reverse()), rowid };
}

/** Makes a row of a fact's values alone. */
function speller(database: Database, table: RowTable, revision: Revision): (row: number) => NewRow {
  const { file } = revision;
  const { program, declaration, relation } = file;
  let writers: ColumnWriter[] | undefined;
  return (row) => {
    if (table.columns.length > Math.max(1, declaration.attributes.length)) revision.requireNoLoss(row);
    writers ??= declaration.attributes.map(({ type }, at) =>
      table.stored !== undefined && program.types[type].kind === "symbol"
        ? symbolWriter(database, file)
        : columnWriter(file, type, table.stored?.[at] ?? "plain"),
    );
    const values = writers.map(({ parameter, cellOf }, at): [string, string] => {
      const sql = `SELECT ${literal("v")} FROM (SELECT ${parameter} AS v)`;
      return [folded(table.columns[at].name), database.query(sql, cellOf(relation.value(row, at)))[0][0] as string];
    });
    return { values: new Map(values) };
  };
}

/** Each row's id in the store, or -1, and its key. */
function* keyedRows(
  database: Database,
  table: RowTable,
  { file }: Revision,
  source: Source,
): Generator<{ row: number; key: string }> {
  const { program, store, relation, declaration } = file;
  const cells = declaration.attributes.map(({ type }, at) =>
    table.stored !== undefined && program.types[type].kind === "symbol"
      ? symbolAt(at)
      : identifier(table.columns[at].name),
  );
  const select = `SELECT ${[...cells, keyOf(table)]} FROM ${identifier(table.name)}`;
  for (const { values, last } of rowsOf(database, { program, store, warnings: [] }, source, select, cells.length + 1))
    yield { row: relation.find(values), key: last as string };
}

/** Undefined for a view that is not Soufflé's. */
function rowTableIn(database: Database, input: string): RowTable | undefined {
  const stored = storedTypesOf(database, input);
  const name = stored === undefined ? input : rowTableOf(input);
  const [[type, lacksRowid]] = database.query("SELECT type, wr FROM pragma_table_list(?)", name);
  if (type === "view") return undefined;
  const columns = database.columnsOf(name);
  const rowid = ["rowid", "_rowid_", "oid"].find((word) => columns.every(({ name }) => folded(name) !== word));
  const hasRowid = lacksRowid === 0 && rowid !== undefined;
  const key = hasRowid ? [rowid] : columns.filter(({ isKey }) => isKey).map(({ name }) => identifier(name));
  return { name, columns, key, hasRowid, isVirtual: type === "virtual", stored };
}

/** A table that is gone comes back as it was declared, with its indexes. False if it was none, or one in Soufflé's layout. */
function createAsBefore(
  database: Database,
  donors: ReadonlyMap<string, Database>,
  { file, returning }: Revision,
): boolean {
  const { name } = file.endpoint;
  const donor = returning.map(({ source }) => donors.get(source.file)).find((it) => it?.kindOf(name) !== undefined);
  if (donor === undefined || storedTypesOf(donor, name) !== undefined) return false;
  const sql = "SELECT sql FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE AND sql NOT NULL ORDER BY rowid";
  for (const [statement] of donor.query(sql, name)) database.query(statement as string);
  return true;
}

function keyOf({ key }: RowTable): string {
  return key.map(literal).join(" || ', ' || ");
}

/** SQL that spells a value as SQL, exactly. `quote` ends a text at a NUL. */
function literal(value: string): string {
  const hasNul = `typeof(${value}) = 'text' AND instr(${value}, char(0))`;
  return `iif(${hasNul}, 'CAST(x''' || hex(${value}) || ''' AS TEXT)', quote(${value}))`;
}
