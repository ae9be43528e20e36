import { existsSync } from "node:fs";
import { realPathOf } from "@backout/datalog/internal";
import { InputError, type RelationId } from "@backout/datalog/model";
import type { StateBits } from "@backout/store";
import { Comparison } from "../reading/comparison.js";
import { type ReadOptions, readSources } from "../reading/read-sources.js";
import { sourcesOf } from "../reading/source.js";
import { folded } from "../sqlite/layout.js";
import type { DatabasePlan } from "../sqlite/write-tables.js";
import type { Table } from "./table.js";

/** One `.input` directive, as the source of a file or a table to write. */
export interface FactFile extends Table {
  readonly id: RelationId;
  readonly path: string;
  readonly isInside: boolean;
  /** Whether the store lacks its facts, so that they can only be copied. */
  readonly isUnread: boolean;
  readonly from: string | undefined;
  /** The same directive's file in `from`. */
  readonly original: string | undefined;
}

/** How one file comes to be. */
export type Making =
  | { readonly kind: "text"; readonly path: string; readonly file: FactFile }
  | { readonly kind: "copy"; readonly path: string; readonly original: string }
  | ({ readonly kind: "database" } & DatabasePlan);

type Options = Pick<ReadOptions, "encoding" | "signal"> & { readonly state: StateBits };

/** A file outside the folder, or a file or a table that several directives read, can only be kept as it is. */
export async function planOf(all: readonly FactFile[], options: Options): Promise<Making[]> {
  const isFixed = (file: FactFile): boolean =>
    !file.isInside || all.some((other) => other !== file && isSamePlace(file, other));
  const kept = new Set<RelationId>();
  for (const file of all.filter((file) => !file.isUnread && isFixed(file))) {
    const isReachable = file.isInside || realPathOf(file.path) === realPathOf(file.original ?? "");
    if (isReachable && (kept.has(file.id) || (await equalsOriginal(file, options)))) kept.add(file.id);
    else throw unchangeable(file);
  }
  const byPath = new Map<string, FactFile[]>();
  for (const file of all.filter(({ isInside }) => isInside))
    byPath.set(file.path, [...(byPath.get(file.path) ?? []), file]);
  return Array.from(byPath.values(), (files) => makingOf(files, kept));
}

function isSamePlace({ path, endpoint }: FactFile, other: FactFile): boolean {
  const areTables = endpoint.format === "sqlite" && other.endpoint.format === "sqlite";
  return path === other.path && (!areTables || folded(endpoint.name) === folded(other.endpoint.name));
}

/** `files` share a path. What an input that is read must keep comes first, and then what an unread one must. */
function makingOf(files: readonly FactFile[], kept: ReadonlySet<RelationId>): Making {
  const hasOriginal = ({ original }: FactFile): boolean => existsSync(original ?? "");
  const lead =
    files.find((file) => kept.has(file.id) && hasOriginal(file)) ??
    files.find((file) => file.isUnread && hasOriginal(file)) ??
    files[0];
  const { path, original } = lead;
  const isCopied = (file: FactFile): boolean =>
    (kept.has(file.id) || file.isUnread || file.relation.size === 0) && hasOriginal(lead);
  if (original !== undefined && files.every(isCopied)) return { kind: "copy", path, original };
  if (lead.endpoint.format !== "sqlite") return { kind: "text", path, file: lead };
  const tables = files.filter((file) => !isCopied(file) && files.find((other) => isSamePlace(file, other)) === file);
  const names = files.filter(isCopied).map(({ endpoint }) => endpoint.name);
  return { kind: "database", path, base: original, tables, kept: names };
}

async function equalsOriginal(file: FactFile, { state, encoding, signal }: Options): Promise<boolean> {
  const { from } = file;
  if (from === undefined) return false;
  if (file.relation.size === 0) return true;
  const sources = sourcesOf(file.program, from, { relations: [file.id], optional: new Set([file.id]) }, []);
  const comparison = new Comparison(file.id, file.relation, state);
  const inFiles = sources.filter(({ path }) => path !== undefined);
  await readSources(file, inFiles, { encoding, signal }, [], () => comparison.see);
  return comparison.changes().length === 0;
}

function unchangeable({ declaration, endpoint, path, isInside }: FactFile): InputError {
  const place = endpoint.format === "sqlite" ? "table" : "file";
  const cause = isInside ? `another .input directive reads the same ${place}` : "it is outside the folder";
  return new InputError({
    position: endpoint.position,
    message: `cannot write the facts of ${declaration.name} to ${path}: ${cause}`,
    mend: `Give the .input directive a ${place} of its own in the folder of the facts, or write an update instead.`,
  });
}
