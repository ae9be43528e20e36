import { createReadStream, mkdirSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import {
  type Diagnostic,
  type Directive,
  InputError,
  type Program,
  type RelationDeclaration,
  type RelationId,
} from "@backout/datalog/model";
import type { StateBits, Store } from "@backout/store";
import { type Endpoint, endpointOf } from "../directive.js";
import type { WorkOptions } from "../progress.js";
import type { FileOrder } from "../reading/diff.js";
import { databaseContent } from "../sqlite/write-tables.js";
import type { Universe } from "../values/compound.js";
import { quoted } from "../values/misfit.js";
import type { Pieces } from "./drain.js";
import { type FactFile, type Making, planOf } from "./fact-plan.js";
import { canLead, readableRows } from "./first-row.js";
import { refuseOverwriting } from "./protection.js";
import { writingTo } from "./staged-files.js";
import { estimateBytes, type Table } from "./table.js";
import { type LossPolicy, TableWriter } from "./table-writer.js";

export interface WriteFactsOptions extends WorkOptions {
  /** One bit of `State`. */
  readonly state: StateBits;
  /** The folder that the facts came from. Files that cannot be made from the store are copied from it. */
  readonly from?: string;
  /** That of the files in `from`. */
  readonly encoding?: string;
  /** For the holder of an input's facts: the rows of `state` in the order to write them, and a folder in place of `from`. */
  readonly arrange?: (holder: RelationId) => { readonly rows: Int32Array; readonly from?: string };
  /** Inputs whose facts in `state` the store does not know, and the folder to copy their files from. */
  readonly unread?: { readonly inputs: ReadonlySet<RelationId>; readonly from: string | undefined };
}

/**
 * Writes the inputs as they are in a state, so that the same program reads them back from `directory`. An input that
 * has no row in any state may never have been loaded, so its file is copied if `from` has one.
 */
export async function writeFacts(
  program: Program,
  store: Store,
  directory: string,
  options: WriteFactsOptions,
): Promise<{ warnings: Diagnostic[] }> {
  const universe = { program, store };
  const warnings: Diagnostic[] = [];
  const all = factFilesOf(universe, directory, options, warnings);
  const originals = all.flatMap(({ original }) => original ?? []);
  const inside = all.filter((file) => file.isInside);
  refuseOverwriting(
    { program, store, inputs: originals },
    inside.map(({ endpoint }) => endpoint),
  );
  const plan = await planOf(all, options);
  const totalBytes = inside.reduce((sum, file) => sum + estimateBytes(file), 0);
  const writer = new TableWriter(store, options, totalBytes);
  try {
    writingTo(directory, () => mkdirSync(directory, { recursive: true }));
    for (const making of plan) await writer.toFile(making.path, contentOf(making, writer));
    writer.files.commit();
  } finally {
    await writer.files.close();
  }
  return { warnings };
}

/** How `writeFacts` lays out an input, and so the order in which a reader meets its values. */
export interface WrittenOrder extends Pick<FileOrder, "columns"> {
  /** Whether rows that start with this one are written in their order. */
  keepsOrder(first: number): boolean;
  arrange(rows: Int32Array): Int32Array;
}

export function orderAsWritten({ program, store }: Universe, input: RelationId): WrittenOrder {
  const declaration = program.relations[input];
  const endpoints = declaration.inputs.map((directive) => endpointOf("input", declaration, directive, ".", []));
  const endpoint = endpoints.find(({ path }) => path !== undefined) ?? endpoints[0];
  const table = { program, store, declaration, relation: store.relations[declaration.factsIn ?? input], endpoint };
  return {
    columns: endpoint.columns,
    keepsOrder: (first) => canLead(table, first),
    arrange: (rows) => readableRows({ ...table, rows }, { onLoss: () => {} }).rows,
  };
}

function factFilesOf(
  universe: Universe,
  directory: string,
  options: WriteFactsOptions,
  warnings: Diagnostic[],
): FactFile[] {
  return universe.program.relations.flatMap((declaration, id) => {
    const relation = universe.store.relations[declaration.factsIn ?? id];
    if (declaration.inputs.length === 0) return [];
    const isUnread = options.unread?.inputs.has(id) ?? false;
    const arranged = isUnread
      ? { rows: new Int32Array(0), from: options.unread?.from }
      : options.arrange?.(declaration.factsIn ?? id);
    const { rows: all = relation.rows(options.state), from = options.from } = arranged ?? {};
    if (isUnread && from === undefined) {
      const message = `the facts of ${declaration.name} were not read, so they are written as empty`;
      warnings.push({
        position: declaration.position,
        message,
        mend: "To have them copied, name their folder with -F.",
      });
    }
    let isWritten = false;
    return distinctDirectives(declaration, directory).flatMap((directive): FactFile[] => {
      const read = endpointOf("input", declaration, directive, directory, []);
      const { path, position } = read;
      if (path === undefined) {
        const message = `the facts that ${declaration.name} reads from standard input have no file of their own`;
        warnings.push({ position, message, mend: "To have them written, let the .input directive read a file." });
        return [];
      }
      const endpoint: Endpoint = { ...read, compress: path.endsWith(".gz") };
      const original = from === undefined ? undefined : endpointOf("input", declaration, directive, from, []).path;
      // Which of several files a fact came from is not known, and does not matter: the first takes them all.
      const rows = isWritten ? new Int32Array(0) : all;
      isWritten = true;
      return [
        {
          ...universe,
          id,
          declaration,
          relation,
          rows,
          endpoint,
          path,
          isInside: isInside(directory, path),
          isUnread,
          from,
          original,
        },
      ];
    });
  });
}

/** A directive that only repeats another adds no facts, and needs no file. */
function distinctDirectives(declaration: RelationDeclaration, directory: string): Directive[] {
  const byMeaning = declaration.inputs.map((directive): [string, Directive] => {
    const { format, path, name, delimiter, rfc4180, headers, columns } = endpointOf(
      "input",
      declaration,
      directive,
      directory,
      [],
    );
    const layout =
      format === "delimited" ? [delimiter, rfc4180, headers ?? false, columns] : format === "sqlite" && name;
    return [JSON.stringify([format, path, layout]), directive];
  });
  return [...new Map(byMeaning).values()];
}

function refuseLoss({ store, declaration, endpoint }: Table): LossPolicy {
  const onLoss = (id: number): void => {
    throw new InputError({
      position: endpoint.position,
      message: `the fact file of ${declaration.name} cannot carry the symbol ${quoted(store.symbols.text(id))}`,
      mend: "Add rfc4180=true to the .input directive, or write an update instead.",
    });
  };
  return { quotesInRecords: true, onLoss };
}

function contentOf(making: Making, writer: TableWriter): Pieces {
  if (making.kind === "database") return databaseContent(making);
  if (making.kind === "copy") return copyOf(making.original);
  const policy = refuseLoss(making.file);
  return writer.fileContent(readableRows(making.file, policy), policy);
}

async function* copyOf(path: string): AsyncIterable<Uint8Array> {
  yield* createReadStream(path, { highWaterMark: 1 << 20 });
}

function isInside(directory: string, path: string): boolean {
  const way = relative(directory, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}
