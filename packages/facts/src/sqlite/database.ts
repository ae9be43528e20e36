import { readFileSync } from "node:fs";
import { codeOf, reasonOf } from "@backout/datalog/internal";
import { InputError } from "@backout/datalog/model";
import { requireSettled, SQLITE_MAGIC } from "./database-file.js";

export type Cell = number | string | Uint8Array | null;

export interface Statement {
  bind(values: readonly Cell[]): void;
  step(): boolean;
  get(): Cell[];
  getColumnNames(): string[];
  run(values: readonly Cell[]): void;
  free(): void;
}

interface Connection {
  prepare(sql: string): Statement;
  export(): Uint8Array;
  close(): void;
}

type SqlJs = { readonly Database: new (bytes?: Uint8Array) => Connection };
let sqlJs: Promise<SqlJs> | undefined;

/** Two bytes of the header: 1 for a rollback journal, and 2 for a write-ahead log, which a copy in memory cannot have. */
const JOURNAL_MODE = [18, 20] as const;

/** A copy of a database in memory. Its file is only ever read, or replaced whole. */
export class Database {
  private constructor(
    private readonly connection: Connection,
    private readonly journalMode: number,
    /** Completes "cannot …". */
    private readonly task: string,
  ) {}

  /** An empty one if there is no `path`. */
  static async open(path: string | undefined, task: string): Promise<Database> {
    const bytes = path === undefined ? Buffer.alloc(0) : contentOf(path, task);
    const journalMode = bytes[JOURNAL_MODE[0]] ?? 1;
    bytes.subarray(...JOURNAL_MODE).fill(1);
    sqlJs ??= import("sql.js/dist/sql-wasm-inline.js").then((module) => module.default() as Promise<SqlJs>);
    return new Database(new (await sqlJs).Database(bytes.length > 0 ? bytes : undefined), journalMode, task);
  }

  /** It lasts until it is freed, or the database is closed. Use it within `guarded`. */
  prepare(sql: string): Statement {
    return this.guarded(() => this.connection.prepare(sql));
  }

  /** Runs one statement, and gives its rows. */
  query(sql: string, ...values: Cell[]): Cell[][] {
    const statement = this.prepare(sql);
    return this.guarded(() => {
      const rows: Cell[][] = [];
      for (statement.bind(values); statement.step(); ) rows.push(statement.get());
      statement.free();
      return rows;
    });
  }

  /** Turns what SQLite refuses into an `InputError`. */
  guarded<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      // sql.js throws strings and plain `Error`s.
      if (error instanceof Error && error.constructor !== Error) throw error;
      throw new InputError({
        message: `cannot ${this.task}: ${error instanceof Error ? error.message : error}`,
        mend: "Check the database with the sqlite3 command, as by PRAGMA integrity_check.",
      });
    }
  }

  /** As SQLite has it, the case of ASCII letters does not count. */
  kindOf(name: string): "table" | "view" | undefined {
    const sql = "SELECT type FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE";
    return this.query(sql, name)[0]?.[0] as "table" | "view" | undefined;
  }

  /** The content of its file. */
  bytes(): Uint8Array {
    const bytes = this.guarded(() => this.connection.export());
    bytes.subarray(...JOURNAL_MODE).fill(this.journalMode);
    return bytes;
  }

  close(): void {
    this.connection.close();
  }
}

/** The only way in which a name gets into a statement. Values are always bound. */
export function identifier(name: string): string {
  if (name.includes("\0")) throw new InputError({ message: "a table's name cannot hold a NUL", mend: "Remove it." });
  return `"${name.replaceAll('"', '""')}"`;
}

function contentOf(path: string, task: string): Buffer {
  requireSettled(path);
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const isLarge = codeOf(error) === "ERR_FS_FILE_TOO_LARGE";
    throw new InputError({
      message: `cannot ${task}: ${isLarge ? "it has more than 2 GiB" : (reasonOf(error) ?? error)}`,
      mend: isLarge ? "Spread the tables over several databases, or use fact files." : "Name a database with dbname.",
    });
  }
  if (bytes.length === 0) return bytes;
  if (!bytes.subarray(0, SQLITE_MAGIC.length).equals(SQLITE_MAGIC)) {
    const mend = "Name another file with dbname, or use IO=file for text.";
    throw new InputError({ message: `cannot ${task}: it is not an SQLite database`, mend });
  }
  // SQLite would fill a last page up with zeros. The size of a page follows the magic, and 1 stands for 65,536.
  const pageBytes = bytes[SQLITE_MAGIC.length] * 256 || 65_536;
  if (bytes.length % pageBytes === 0) return bytes;
  throw new InputError({ message: `cannot ${task}: the database is cut short`, mend: "Copy it or make it again." });
}
