import { accessSync, closeSync, constants, existsSync, openSync, readSync, statSync } from "node:fs";
import { InputError } from "@backout/datalog/model";
import { realPathOf } from "@backout/datalog/text";

const SQLITE_MAGIC = Buffer.from("SQLite format 3\0");
const HEADER_BYTES = 100;
/** The byte of the header that is 1 for UTF-8. */
const ENCODING_AT = 59;

export function isDatabase(path: string): boolean {
  return startOf(path, SQLITE_MAGIC.length).equals(SQLITE_MAGIC);
}

/** With a log or a live journal beside it, a database's own bytes do not tell its content. */
export function requireSettled(path: string): void {
  const real = realPathOf(path);
  const ending = ["-wal", "-journal"].find((ending) => startOf(real + ending, 1)[0] > 0);
  if (ending === undefined) return;
  throw new InputError({
    message: `the database ${path} is being written, or was not closed: ${real}${ending} holds a part of it`,
    mend: `Let the writer finish, then run: sqlite3 ${path} 'PRAGMA wal_checkpoint(TRUNCATE)'`,
  });
}

/** A program that has a database open with a log would go on writing to that, for a file that is no longer there. */
export function requireClosed(path: string): void {
  requireSettled(path);
  const index = `${realPathOf(path)}-shm`;
  if (!existsSync(index)) return;
  throw new InputError({
    message: `cannot write ${path}: another program has it open, as ${index} shows`,
    mend: "Close that program. If there is none, delete the file that it has left.",
  });
}

/** An empty file is an empty database. */
export function requireDatabase(path: string, task: string): void {
  requireSettled(path);
  const stats = statSync(path);
  if (stats.isFile()) accessSync(path, constants.R_OK);
  if (stats.isFile() && stats.size === 0) return;
  if (!isDatabase(path)) {
    const mend = "Name another file with dbname, or use IO=file for text.";
    throw new InputError({ message: `cannot ${task}: it is not an SQLite database`, mend });
  }
  const header = startOf(path, HEADER_BYTES);
  if (header[ENCODING_AT] > 1) {
    const mend = `Convert it to UTF-8: sqlite3 ${path} .dump | sqlite3 NEW.db`;
    throw new InputError({ message: `cannot ${task}: the database is in UTF-16`, mend });
  }
  // SQLite would fill a last page up with zeros. The size of a page follows the magic, and 1 stands for 65,536.
  const pageBytes = header[SQLITE_MAGIC.length] * 256 || 65_536;
  if (stats.size % pageBytes === 0) return;
  throw new InputError({ message: `cannot ${task}: the database is cut short`, mend: "Copy it or make it again." });
}

export interface Version {
  readonly inode: bigint | undefined;
  /** It differs once the file is written or replaced. */
  readonly stamp: string;
}

export function versionOf(path: string): Version {
  try {
    const { ino, size, mtimeNs } = statSync(path, { bigint: true });
    return { inode: ino, stamp: `${ino} ${size} ${mtimeNs}` };
  } catch {
    return { inode: undefined, stamp: "" };
  }
}

/** No lock keeps other programs from writing. A file that was replaced does no harm, since the old one is still open. */
export function requireUnwritten(path: string, { inode, stamp }: Version): void {
  const now = versionOf(path);
  if (now.inode !== inode || now.stamp === stamp) return;
  throw new InputError({
    message: `the database ${path} was written while it was read`,
    mend: "Let the writer finish.",
  });
}

/** Empty where there is no regular file to read. */
function startOf(path: string, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  let descriptor: number | undefined;
  try {
    descriptor = statSync(path).isFile() ? openSync(path, "r") : undefined;
    return bytes.subarray(0, descriptor === undefined ? 0 : readSync(descriptor, bytes));
  } catch {
    return bytes.subarray(0, 0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
