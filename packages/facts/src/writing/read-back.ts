import { statSync } from "node:fs";
import { InputError } from "@backout/datalog/model";
import type { ReadOptions } from "../reading/read-sources.js";
import { Database } from "../sqlite/database.js";
import { folded, storedTypesOf } from "../sqlite/layout.js";
import { type FactFile, isInOrder, type Revision, recordsOf, refusal } from "./revision.js";

/**
 * Reads an input's files as they are staged, and throws unless they have exactly its facts. An edit may go wrong through a
 * view, a column's type, a code page, or another relation that has the same rows.
 */
export async function requireReadBack(
  revisions: readonly Revision[],
  stagedAs: (path: string) => string | undefined,
  sharing: (path: string) => readonly Revision[],
  options: ReadOptions,
): Promise<void> {
  const [{ isUnread, isWanted, count, ranks }] = revisions;
  if (isUnread) return;
  const { file } = revisions.find(({ isChanged }) => isChanged) ?? revisions[0];
  const found: Int32Array[] = [];
  for (const { file, base } of revisions) {
    const path = stagedAs(file.path);
    const source = path && { ...file.endpoint, path, file: path, stats: statSync(path), isOptional: true };
    try {
      found.push((source ? await recordsOf(file, source, options) : base)?.rows ?? new Int32Array(0));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const reason = error.diagnostics[0].message.replaceAll(path ?? "\0", file.path);
      throw refusal(file, sharedCause(file, sharing(file.path)) ?? `the edited file would not read back: ${reason}`);
    }
  }
  const isSeen = new Uint8Array(file.relation.size);
  for (const rows of found) for (const row of rows) isSeen[row] = 1;
  const areRight = found.every((rows) => rows.every(isWanted)) && isSeen.reduce((sum, it) => sum + it, 0) === count;
  if (!areRight) throw refusal(file, await causeOf(file, stagedAs(file.path), sharing(file.path)));
  const orders = new Set(revisions.flatMap(({ file }, at) => (found[at].length > 0 ? [fieldOrderOf(file)] : [])));
  if (ranks !== undefined && (!isInOrder(found, ranks) || orders.add(fieldOrderOf(revisions[0].file)).size > 1))
    throw refusal(file, "its rows cannot be put in the order that ord has numbered their symbols in");
}

function fieldOrderOf({ endpoint: { columns }, declaration }: FactFile): string {
  return `${[...declaration.attributes.keys()].sort((a, b) => (columns?.[a] ?? a) - (columns?.[b] ?? b))}`;
}

async function causeOf(file: FactFile, staged: string | undefined, sharing: readonly Revision[]): Promise<string> {
  const { format, name } = file.endpoint;
  if (format === "sqlite" && staged !== undefined) {
    const database = await Database.read(staged, `write ${file.path}`);
    const isView = database.kindOf(name) === "view" && storedTypesOf(database, name) === undefined;
    database.close();
    if (isView) return `${name} is a view, whose rows follow from those of other tables`;
  }
  const otherwise =
    format === "sqlite"
      ? "a column's type or a trigger would not keep the rows as they are written"
      : "a value would not read back, as where the file's encoding lacks a character";
  return sharedCause(file, sharing) ?? otherwise;
}

function sharedCause(file: FactFile, sharing: readonly Revision[]): string | undefined {
  const { format, name } = file.endpoint;
  const isTable = format === "sqlite";
  const other = sharing.find((it) => it.file !== file && (!isTable || folded(it.file.endpoint.name) === folded(name)));
  return other && `${other.file.declaration.name} reads the same ${isTable ? "table" : "file"}`;
}
