import {
  chmodSync,
  closeSync,
  copyFileSync,
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  symlinkSync,
  writeSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "@backout/datalog/model";
import { realPathOf, reasonOf } from "@backout/datalog/text";
import { loadError } from "@backout/pool";
import type { Database as Connection, Statement } from "node-sqlite3-wasm";
import { requireDatabase } from "./database-file.js";

export type Cell = number | bigint | string | Uint8Array | null;

/** Two bytes of the header: 1 for a rollback journal, and 2 for a write-ahead log. */
const JOURNAL_MODE = [18, 20] as const;
const NO_LOG = Buffer.of(1, 1);
const BLOCK_BYTES = 1 << 20;
const CHECK = "Check the database with the sqlite3 command, as by PRAGMA integrity_check.";

/**
 * A database to read, or a copy of one to change. A user's file is never written, only replaced whole.
 *
 * This build of SQLite locks by a folder beside the file, even to read. No other build heeds that, a read-only folder
 * cannot have it, and a kill would leave it behind. So the file is opened in a folder of our own, which is removed as
 * soon as SQLite holds its lock for good.
 */
export class Database {
  private readonly statements = new Set<Statement>();

  private constructor(
    private readonly connection: Connection,
    /** Completes "cannot …". */
    private readonly task: string,
    private readonly copy?: { readonly descriptor: number; readonly journalMode: Buffer },
  ) {}

  static read(path: string, task: string): Promise<Database> {
    return Database.open(task, (file, connect) => {
      requireDatabase(path, task);
      symlinkSync(realPathOf(path), file);
      return new Database(connect(true), task);
    });
  }

  /** An empty one if there is no `path`. */
  static copyOf(path: string | undefined, task: string): Promise<Database> {
    return Database.open(task, (file, connect) => {
      if (path !== undefined) {
        requireDatabase(path, task);
        copyFileSync(path, file);
        chmodSync(file, 0o600);
      }
      const descriptor = openSync(file, path === undefined ? "w+" : "r+");
      // With a log, the copy would not have all its content.
      const journalMode = Buffer.from(NO_LOG);
      if (readSync(descriptor, journalMode, 0, 2, JOURNAL_MODE[0]) > 0)
        writeSync(descriptor, NO_LOG, 0, 2, JOURNAL_MODE[0]);
      return new Database(connect(false), task, { descriptor, journalMode });
    });
  }

  private static async open(
    task: string,
    make: (file: string, connect: (readOnly: boolean) => Connection) => Database,
  ): Promise<Database> {
    const { default: sqlite } = await import("node-sqlite3-wasm").catch((cause: unknown) =>
      Promise.reject(loadError("the WebAssembly of SQLite", cause)),
    );
    let folder: string | undefined;
    let database: Database | undefined;
    try {
      folder = mkdtempSync(join(tmpdir(), "backout-sqlite-"));
      const file = join(folder, "database");
      database = make(file, (readOnly) => new sqlite.Database(file, { readOnly }));
      database.query("PRAGMA locking_mode = EXCLUSIVE");
      if (database.copy)
        for (const pragma of ["journal_mode = MEMORY", "synchronous = OFF"]) database.query(`PRAGMA ${pragma}`);
      database.query("SELECT 1 FROM sqlite_master LIMIT 1");
      return database;
    } catch (error) {
      database?.close();
      const reason = reasonOf(error);
      if (reason === undefined) throw error;
      const mend = `Check the database's permissions, and that ${tmpdir()} can be written and has room. TMPDIR names another.`;
      throw new InputError({ message: `cannot ${task}: ${reason}`, mend });
    } finally {
      if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
    }
  }

  /** A function that runs the statement and gives its rows. Its columns need different names that are no numbers. */
  prepare(sql: string): (...values: Cell[]) => Cell[][] {
    const statement = this.attempt(() => this.connection.prepare(sql));
    this.statements.add(statement);
    return (...values) => this.attempt(() => statement.all(values).map(Object.values));
  }

  /** As `prepare`, for one run. */
  query(sql: string, ...values: Cell[]): Cell[][] {
    return this.attempt(() => this.connection.all(sql, values).map(Object.values));
  }

  /** As `query`, a row at a time. */
  *rows(sql: string): Generator<Cell[]> {
    const statement = this.attempt(() => this.connection.prepare(sql));
    this.statements.add(statement);
    const rows = statement.iterate();
    for (let row = this.attempt(() => rows.next()); !row.done; row = this.attempt(() => rows.next()))
      yield Object.values(row.value);
  }

  /** As SQLite has it, the case of ASCII letters does not count. */
  kindOf(name: string): "table" | "view" | undefined {
    const sql = "SELECT type FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE";
    return this.query(sql, name)[0]?.[0] as "table" | "view" | undefined;
  }

  /** Those that `SELECT *` gives. */
  columnsOf(name: string): { name: string; isKey: boolean; isGenerated: boolean }[] {
    const columns = this.query("SELECT name, pk, hidden FROM pragma_table_xinfo(?) WHERE hidden <> 1", name);
    return columns.map(([name, key, hidden]) => ({ name: String(name), isKey: key !== 0, isGenerated: hidden !== 0 }));
  }

  /** Of a copy: the content of its file. */
  *content(): Generator<Uint8Array> {
    for (let at = 0; this.copy !== undefined; at += BLOCK_BYTES) {
      const block = Buffer.allocUnsafe(BLOCK_BYTES);
      const length = readSync(this.copy.descriptor, block, 0, BLOCK_BYTES, at);
      if (length === 0) return;
      if (at === 0) block.set(this.copy.journalMode, JOURNAL_MODE[0]);
      yield block.subarray(0, length);
    }
  }

  close(): void {
    for (const statement of this.statements) {
      try {
        statement.finalize();
      } catch {
        // It repeats the error of the statement's last run.
      }
    }
    this.connection.close();
    if (this.copy !== undefined) closeSync(this.copy.descriptor);
  }

  /** Turns what SQLite refuses into an `InputError`. */
  private attempt<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Error) || error.name !== "SQLite3Error") throw error;
      throw new SqlError(error.message, this.task);
    }
  }
}

export class SqlError extends InputError {
  constructor(
    readonly reason: string,
    task: string,
  ) {
    super({ message: `cannot ${task}: ${reason}`, mend: CHECK });
  }
}

/** The only way in which a name gets into a statement. Values are bound, or spelled by SQLite itself. */
export function identifier(name: string): string {
  if (name.includes("\0")) throw new InputError({ message: "a table's name cannot hold a NUL", mend: "Remove it." });
  return `"${name.replaceAll('"', '""')}"`;
}
