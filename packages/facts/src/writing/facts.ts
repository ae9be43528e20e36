import { createReadStream, mkdirSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { type Diagnostic, InputError, type Program, type RelationId } from "@backout/datalog/model";
import { realPathOf } from "@backout/datalog/text";
import type { StateBits, Store } from "@backout/store";
import { endpointOf } from "../directive.js";
import type { WorkOptions } from "../progress.js";
import type { FileOrder } from "../reading/diff.js";
import { STARTS_WITH_QUOTE } from "../reading/doubts.js";
import { type Source, sourceOf } from "../reading/source.js";
import { requireClosed } from "../sqlite/database-file.js";
import type { Universe } from "../values/compound.js";
import { quoted } from "../values/misfit.js";
import type { Pieces } from "./drain.js";
import { canLead, readableRows } from "./first-row.js";
import { refuseOverwriting } from "./protection.js";
import { requireReadBack } from "./read-back.js";
import { type End, type FactFile, type Input, type Revision, refusal, revisionsOf } from "./revision.js";
import { writingTo } from "./staged-files.js";
import { estimateBytes } from "./table.js";
import { type LossPolicy, TableWriter } from "./table-writer.js";

export interface WriteFactsOptions extends WorkOptions {
  /** One bit of `State`. */
  readonly state: StateBits;
  /** The folder that the facts came from. Its files are copied, with rows taken out and put in. */
  readonly from?: string;
  /** In place of `from`, for each input: the end to start from, and the one that rows come back from. */
  readonly ends?: (input: RelationId) => readonly End[];
  /** The encoding of the files that have no byte-order mark. */
  readonly encoding?: string;
  /** For the holder of an input's facts: the rows of `state` in the order that the files must have. */
  readonly arrange?: (holder: RelationId) => { readonly rows: Int32Array };
  /** Inputs whose facts in `state` the store does not know. */
  readonly unread?: ReadonlySet<RelationId>;
  /** Writes just the files of these inputs that differ from those of `over`. They may lie anywhere `within` a folder around `directory`. */
  readonly only?: { readonly inputs: ReadonlySet<RelationId>; readonly over: End; readonly within: string };
}

/**
 * Writes the inputs as they are in a state, so that the same program reads them back from `directory`. An input that
 * has no row in any state may never have been loaded, so its file is copied if there is one.
 */
export async function writeFacts(
  program: Program,
  store: Store,
  directory: string,
  options: WriteFactsOptions,
): Promise<{ warnings: Diagnostic[] }> {
  const { only } = options;
  const warnings: Diagnostic[] = [];
  const all = [...program.relations.keys()].flatMap((id) =>
    inputOf({ program, store }, id, directory, options, warnings),
  );
  const asked = new Set(
    all.flatMap(({ id, files }) => (only?.inputs.has(id) === false ? [] : files.map(({ path }) => path))),
  );
  const inputs: Revision[][] = [];
  for (const input of all.filter(({ files }) => files.some(({ path }) => asked.has(path))))
    inputs.push(await revisionsOf(input, options));
  const byPath = new Map<string, Revision[]>();
  for (const revision of inputs.flat()) {
    const { path } = revision.file;
    if (!isInside(only?.within ?? directory, path)) requireReachable(revision, only !== undefined);
    else byPath.set(path, [...(byPath.get(path) ?? []), revision]);
  }
  const replaced = new Set(all.flatMap(({ ends, files }) => (ends[0] === only?.over ? [] : files)));
  const differs = ({ file, isChanged }: Revision): boolean => isChanged || replaced.has(file);
  if (only) for (const [path, own] of byPath) if (!own.some(differs)) byPath.delete(path);
  const written = [...byPath.values()].flat();
  const originals = written
    .flatMap(({ base, returning }) => [base ?? [], ...returning].flat())
    .map(({ source }) => source.file);
  refuseOverwriting(
    { program, store, inputs: originals },
    written.map(({ file }) => file.endpoint),
  );
  const writer = new TableWriter(
    store,
    options,
    written.reduce((sum, it) => sum + bytesOf(it), 0),
  );
  try {
    writingTo(directory, () => mkdirSync(directory, { recursive: true }));
    const edited = new Set<string>();
    for (const [path, own] of byPath) {
      if (own[0].file.endpoint.format === "sqlite") requireClosed(path);
      await writer.toFile(path, await contentOf(own, writer, options.encoding));
      if (own.some(({ isChanged }) => isChanged) && (own.length > 1 || !isPrinted(own[0]))) edited.add(path);
    }
    for (const own of inputs.filter((own) => own.some(({ file }) => edited.has(file.path))))
      await requireReadBack(
        own,
        (path) => writer.files.temporaryOf(path),
        (path) => byPath.get(path) ?? [],
        options,
      );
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

/** Empty for a relation that reads no file. */
function inputOf(
  universe: Universe,
  id: RelationId,
  directory: string,
  { state, from, arrange, unread, ...options }: WriteFactsOptions,
  warnings: Diagnostic[],
): Input[] {
  const { program, store } = universe;
  const declaration = program.relations[id];
  const { name, inputs, factsIn = id, position } = declaration;
  if (inputs.length === 0) return [];
  const relation = store.relations[factsIn];
  const ends = options.ends?.(id) ?? (from === undefined ? [] : [{ program, folder: from }]);
  if (unread?.has(id) && ends[0]?.folder === undefined) {
    const message = `the facts of ${name} were not read, so they are written as empty`;
    warnings.push({ position, message, mend: "To have them copied, name their folder with -F." });
  }
  const rows = unread?.has(id) || relation.size === 0 ? undefined : (arrange?.(factsIn).rows ?? relation.rows(state));
  const sources = inputs.map((_, directive) => sourceOf(program, id, directive, directory, []));
  const files = distinct(sources).flatMap((source) => {
    const { path, position } = source;
    if (path !== undefined)
      return [{ ...universe, declaration, relation, endpoint: { ...source, compress: path.endsWith(".gz") }, path }];
    const message = `the facts that ${name} reads from standard input have no file of their own`;
    warnings.push({ position, message, mend: "To have them written, let the .input directive read a file." });
    return [];
  });
  if (files.length === 0) return [];
  return [{ id, files, rows, isOrdered: arrange !== undefined, ends }];
}

/** A directive that only repeats another adds no facts, and needs no file. */
function distinct(sources: readonly Source[]): Source[] {
  const byMeaning = sources.map((source): [string, Source] => {
    const { format, path, name, delimiter, rfc4180, headers, columns } = source;
    const layout =
      format === "delimited" ? [delimiter, rfc4180, headers ?? false, columns] : format === "sqlite" && name;
    return [JSON.stringify([format, path, layout]), source];
  });
  return [...new Map(byMeaning).values()];
}

/** A file outside the folder can only stay as it is, and where it is. */
function requireReachable({ file, base, isChanged, isUnread }: Revision, mayStayElsewhere: boolean): void {
  const isInPlace = realPathOf(file.path) === realPathOf(base?.source.file ?? "");
  if (isUnread || (!isChanged && (isInPlace || mayStayElsewhere))) return;
  const mend = "Give the .input directive a file in the folder of the facts, or write an update instead.";
  throw refusal(file, `${file.path} is outside the folder`, mend);
}

function bytesOf({ file, base, fresh }: Revision): number {
  return base?.source.stats?.size ?? estimateBytes({ ...file, rows: Int32Array.from(fresh) });
}

/** Whether a file is written from nothing but the facts. */
function isPrinted({ file, base, returning }: Revision): boolean {
  return file.endpoint.format !== "sqlite" && base === undefined && returning.length === 0;
}

/** `revisions` share a path. */
async function contentOf(
  revisions: readonly Revision[],
  writer: TableWriter,
  encoding: string | undefined,
): Promise<Pieces> {
  const original = revisions.find(({ base }) => base !== undefined)?.base?.source.file;
  const changed = revisions.filter(({ isChanged }) => isChanged);
  if (original !== undefined && changed.length === 0) return copyOf(original);
  const [lead = revisions[0]] = changed.toSorted(
    (a, b) => b.fresh.length + b.returning.length - a.fresh.length - a.returning.length,
  );
  const { file, fresh } = lead;
  if (file.endpoint.format === "sqlite") return (await import("../sqlite/edit-tables.js")).editedDatabase(revisions);
  const policy = refuseLoss(file);
  const print = (rows: Int32Array, endpoint = file.endpoint): Pieces => {
    refuseQuotes(file, rows, policy);
    return writer.fileContent({ ...file, rows, endpoint }, policy);
  };
  if (isPrinted(lead)) {
    if (fresh.length > 0 && file.endpoint.columns?.some((field, _, all) => field >= all.length))
      lead.requireNoLoss(fresh[0]);
    return print(readableRows({ ...file, rows: Int32Array.from(fresh) }, policy).rows);
  }
  const printRow = async (row: number, objects: boolean): Promise<string> => {
    const pieces: Buffer[] = [];
    for await (const piece of print(Int32Array.of(row), { ...file.endpoint, headers: false, compress: false, objects }))
      pieces.push(Buffer.from(piece));
    const text = Buffer.concat(pieces).toString();
    return file.endpoint.format === "json" ? text.slice("[".length, -"]\n".length) : text.slice(0, -1);
  };
  const { editedText } = await import("./edit-text.js");
  return [await editedText([lead, ...changed.filter((it) => it !== lead)], encoding, printRow)];
}

function refuseLoss({ store, declaration, endpoint }: FactFile): LossPolicy {
  const onLoss = (id: number): void => {
    throw new InputError({
      position: endpoint.position,
      message: `the fact file of ${declaration.name} cannot carry the symbol ${quoted(store.symbols.text(id))}`,
      mend: "Add rfc4180=true to the .input directive, or write an update instead.",
    });
  };
  return { quotesInRecords: true, onLoss };
}

/** The reader would refuse a field that starts with a quote. */
function refuseQuotes(
  { program, store, declaration, relation, endpoint }: FactFile,
  rows: Int32Array,
  { onLoss }: LossPolicy,
): void {
  for (const [column, { type }] of declaration.attributes.entries()) {
    if (!endpoint.refusesQuotes || program.types[type].kind !== "symbol") continue;
    for (const id of new Set(rows.map((row) => relation.value(row, column))))
      if (STARTS_WITH_QUOTE.test(store.symbols.text(id))) onLoss(id);
  }
}

async function* copyOf(path: string): AsyncIterable<Uint8Array> {
  yield* createReadStream(path, { highWaterMark: 1 << 20 });
}

function isInside(directory: string, path: string): boolean {
  const way = relative(directory, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}
