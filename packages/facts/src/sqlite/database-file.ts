import { closeSync, openSync, readSync, statSync } from "node:fs";
import { realPathOf } from "@backout/datalog/internal";
import { InputError } from "@backout/datalog/model";

export const SQLITE_MAGIC = Buffer.from("SQLite format 3\0");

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
