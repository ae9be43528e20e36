import { createReadStream, existsSync, mkdirSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { realPathOf } from "@backout/datalog/internal";
import { type Diagnostic, InputError, type Program, type RelationId } from "@backout/datalog/model";
import type { StateBits, Store } from "@backout/store";
import { type Endpoint, endpointOf } from "../directive.js";
import type { WorkOptions } from "../progress.js";
import { Comparison } from "../reading/comparison.js";
import type { FileOrder } from "../reading/diff.js";
import { readSources } from "../reading/read-sources.js";
import { sourcesOf } from "../reading/source.js";
import type { Universe } from "../values/compound.js";
import { quoted } from "../values/misfit.js";
import { readableRows } from "./first-row.js";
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
}

/** One `.input` directive, as the source of a file to write. */
interface FactFile extends Table {
  readonly id: RelationId;
  readonly path: string;
  readonly from: string | undefined;
  /** The same directive's file in `from`. */
  readonly original: string | undefined;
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
  const inside = all.filter(({ path }) => isInside(directory, path));
  refuseOverwriting(
    { program, store, inputs: originals },
    inside.map(({ endpoint }) => endpoint),
  );
  const plan = await planOf(all, inside, options);
  const totalBytes = plan.reduce((sum, { file }) => sum + estimateBytes(file), 0);
  const writer = new TableWriter(store, options, totalBytes);
  try {
    writingTo(directory, () => mkdirSync(directory, { recursive: true }));
    for (const { file, copyOf } of plan) {
      const policy = refuseLoss(file);
      const content = copyOf ? contentOf(copyOf) : writer.fileContent(readableRows(file, policy), policy);
      await writer.toFile(file.path, content);
    }
    writer.files.commit();
  } finally {
    await writer.files.close();
  }
  return { warnings };
}

/** How `writeFacts` lays out these rows of an input, and so the order in which a reader meets their values. */
export function orderAsWritten(universe: Universe, input: RelationId, rows: Int32Array): FileOrder {
  const declaration = universe.program.relations[input];
  const endpoints = declaration.inputs.map((directive) => endpointOf("input", declaration, directive, ".", []));
  const endpoint = endpoints.find(({ path }) => path !== undefined) ?? endpoints[0];
  const relation = universe.store.relations[declaration.factsIn ?? input];
  const table = { program: universe.program, store: universe.store, declaration, relation, rows, endpoint };
  return { rows: readableRows(table, { onLoss: () => {} }).rows, columns: endpoint.columns };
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
    const { rows: all = relation.rows(options.state), from = options.from } =
      options.arrange?.(declaration.factsIn ?? id) ?? {};
    let isWritten = false;
    return declaration.inputs.flatMap((directive): FactFile[] => {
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
      return [{ ...universe, id, declaration, relation, rows, endpoint, path, from, original }];
    });
  });
}

/** A file outside the folder, or one that several directives read, can only be kept as it is. */
async function planOf(
  all: readonly FactFile[],
  inside: readonly FactFile[],
  options: WriteFactsOptions,
): Promise<{ file: FactFile; copyOf?: string }[]> {
  const isFixed = (file: FactFile): boolean =>
    !inside.includes(file) || all.some((other) => other !== file && other.path === file.path);
  const kept = new Set<RelationId>();
  for (const file of all.filter(isFixed)) {
    const isReachable = inside.includes(file) || realPathOf(file.path) === realPathOf(file.original ?? "");
    if (isReachable && (kept.has(file.id) || (await equalsOriginal(file, options)))) kept.add(file.id);
    else throw unchangeable(file, inside.includes(file));
  }
  return inside
    .filter((file) => inside.find(({ path }) => path === file.path) === file)
    .map((file) => {
      const isCopied = (kept.has(file.id) || file.relation.size === 0) && existsSync(file.original ?? "");
      return { file, copyOf: isCopied ? file.original : undefined };
    });
}

async function equalsOriginal(file: FactFile, { state, encoding, signal }: WriteFactsOptions): Promise<boolean> {
  const { from } = file;
  if (from === undefined) return false;
  if (file.relation.size === 0) return true;
  const sources = sourcesOf(file.program, from, { relations: [file.id], optional: new Set([file.id]) }, []);
  const comparison = new Comparison(file.id, file.relation, state);
  const inFiles = sources.filter(({ path }) => path !== undefined);
  await readSources(file, inFiles, { encoding, signal }, [], () => comparison.see);
  return comparison.changes().length === 0;
}

function unchangeable({ declaration, endpoint, path }: FactFile, isShared: boolean): InputError {
  const cause = isShared ? "another .input directive reads the same file" : "it is outside the folder";
  return new InputError({
    position: endpoint.position,
    message: `cannot write the facts of ${declaration.name} to ${path}: ${cause}`,
    mend: "Give the .input directive a file of its own in the folder of the facts, or write an update instead.",
  });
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

async function* contentOf(path: string): AsyncIterable<Uint8Array> {
  yield* createReadStream(path, { highWaterMark: 1 << 20 });
}

function isInside(directory: string, path: string): boolean {
  const way = relative(directory, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}
