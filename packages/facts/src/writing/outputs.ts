import type { Diagnostic, Program } from "@backout/datalog/model";
import { realPathOf } from "@backout/datalog/text";
import { State, type Store } from "@backout/store";
import { isStandardOutput } from "../descriptors.js";
import { type Endpoint, endpointOf } from "../directive.js";
import { hasSecondThread, type WorkOptions } from "../progress.js";
import { isDatabase } from "../sqlite/database-file.js";
import { folded, rowTableOf } from "../sqlite/layout.js";
import { type Stage, stageDatabases } from "../sqlite/replace.js";
import { databaseContent } from "../sqlite/write-tables.js";
import { quoted } from "../values/misfit.js";
import { descriptorSink, streamSink } from "./drain.js";
import { refuseOverwriting } from "./protection.js";
import { sortIfSmall } from "./sort-rows.js";
import { isStream } from "./streams.js";
import { estimateBytes, type Table } from "./table.js";
import { type LossPolicy, TableWriter } from "./table-writer.js";

export interface OutputOptions extends WorkOptions {
  /** A stream or a file descriptor. The default is the process's own. */
  readonly stdout?: NodeJS.WritableStream | number;
  /** Files that must not be replaced, besides the program's and those that were read into the store. */
  readonly inputs?: readonly string[];
}

/** Carries out every `.output` and `.printsize` on `State.current`. With "-" for `directory`, all go to `stdout`. */
export async function writeOutputs(
  program: Program,
  store: Store,
  directory: string,
  options: OutputOptions = {},
): Promise<{ warnings: Diagnostic[] }> {
  const warnings: Diagnostic[] = [];
  const tables = withoutOverwritten(tablesOf(program, store, directory, warnings), warnings);
  refuseOverwriting(
    { program, store, inputs: options.inputs },
    tables.map(({ endpoint }) => endpoint).filter((endpoint) => !isBesideInputs(program, endpoint)),
  );
  const totalBytes = tables.reduce(
    (sum, table) => sum + (table.endpoint.format === "size" ? 0 : estimateBytes(table)),
    0,
  );
  const writer = new TableWriter(store, options, totalBytes);
  try {
    const stages = new Map<string, Stage>();
    for (const [path, own] of byDatabase(tables)) {
      const stage = (): Promise<void> => writer.toFile(path, databaseContent(path, own.map(sorted)));
      if (isStream(path)) await stage();
      else stages.set(path, stage);
    }
    const whenUnchanged = await stageDatabases(stages, options.signal);
    for (const unsorted of tables.filter(({ endpoint }) => endpoint.format !== "sqlite")) {
      const { endpoint } = unsorted;
      const table = endpoint.format === "size" ? unsorted : sorted(unsorted);
      const policy = warnOfLoss(table, warnings);
      const { path } = endpoint;
      const content = path === undefined ? writer.stdoutContent(table, policy) : writer.fileContent(table, policy);
      if (path !== undefined && !isStandardOutput(path)) await writer.toFile(path, content);
      else {
        const { stdout = process.stdout } = options;
        const sink = typeof stdout === "number" ? descriptorSink(stdout, hasSecondThread(options)) : streamSink(stdout);
        await writer.toStdout(sink, content);
      }
    }
    await whenUnchanged(() => writer.files.commit());
  } finally {
    await writer.files.close();
  }
  return { warnings };
}

function sorted(table: Table): Table {
  return { ...table, rows: sortIfSmall(table, table.declaration.attributes, table.relation, table.rows) };
}

function byDatabase(tables: readonly Table[]): Map<string, Table[]> {
  const databases = new Map<string, Table[]>();
  for (const table of tables) {
    const { format, path } = table.endpoint;
    if (format !== "sqlite" || path === undefined) continue;
    const known = [...databases.keys()].find((other) => realPathOf(other) === realPathOf(path)) ?? path;
    databases.set(known, [...(databases.get(known) ?? []), table]);
  }
  return databases;
}

/** A database keeps its other tables, so it may hold inputs too, under other names. */
function isBesideInputs(program: Program, { format, path, name }: Endpoint): boolean {
  if (format !== "sqlite" || path === undefined || !isDatabase(path)) return false;
  const taken = [name, rowTableOf(name)].map(folded);
  return program.relations.every((input) =>
    input.inputs.every(({ options }) => options.IO !== "sqlite" || !taken.includes(folded(options.name ?? input.name))),
  );
}

function tablesOf(program: Program, store: Store, directory: string, warnings: Diagnostic[]): Table[] {
  return program.relations.flatMap((declaration, id) => {
    const printSize = { options: { IO: "stdoutprintsize" }, position: declaration.position };
    const directives = [...declaration.outputs, ...(declaration.printSize ? [printSize] : [])];
    if (directives.length === 0) return [];
    const relation = store.relations[id];
    const rows = declaration.outputs.length > 0 ? store.rows(id, State.current) : new Int32Array(0);
    return directives.map((directive) => {
      const endpoint = endpointOf("output", declaration, directive, directory, warnings);
      return { program, store, declaration, relation, rows, endpoint, count: store.count(id, State.current) };
    });
  });
}

/** Of the tables for one file, or one name in a database, the last is kept, as it is in Soufflé. A stream takes them all. */
function withoutOverwritten(tables: readonly Table[], warnings: Diagnostic[]): Table[] {
  const paths = tables.map(({ endpoint: { path } }) =>
    path === undefined || isStream(path) ? undefined : realPathOf(path),
  );
  return tables.filter(({ declaration, endpoint }, i) => {
    if (paths[i] === undefined) return true;
    const isRival = ({ endpoint: other }: Table, at: number): boolean =>
      paths[at] === paths[i] &&
      (endpoint.format !== "sqlite" || other.format !== "sqlite" || other.name === endpoint.name);
    const last = tables[tables.findLastIndex(isRival)];
    if (last === tables[i]) return true;
    if (last.declaration !== declaration) {
      const message = `${declaration.name} is not written, since ${last.declaration.name} also goes to ${endpoint.path}`;
      warnings.push({ position: endpoint.position, message, mend: "Give each .output a filename of its own." });
    }
    return false;
  });
}

function warnOfLoss({ store, declaration, endpoint }: Table, warnings: Diagnostic[]): LossPolicy {
  let hasWarned = false;
  const onLoss = (id: number): void => {
    if (hasWarned) return;
    hasWarned = true;
    warnings.push({
      position: endpoint.position,
      message: `the output of ${declaration.name} will not read back the same: the symbol ${quoted(store.symbols.text(id))} holds a character that separates values or rows`,
      mend: "Add rfc4180=true or IO=jsonfile to the .output directive.",
    });
  };
  return { quotesInRecords: false, onLoss };
}
