import { join } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { Database } from "../dist/sqlite/database.js";
import { folder } from "./fixture.js";

/** A folder whose `x.db` is made by these statements. */
export async function folderWithDatabase(...statements: string[]): Promise<string> {
  const directory = folder();
  const database = new sqlite.Database(join(directory, "x.db"));
  database.exec(["PRAGMA synchronous = OFF", ...statements].join(";"));
  database.close();
  return directory;
}

export async function select(directory: string, sql: string): Promise<unknown[][]> {
  const database = await Database.read(join(directory, "x.db"), "read it");
  try {
    return database.query(sql);
  } finally {
    database.close();
  }
}
