/** An expected output as rows of its relation. */
import { statSync } from "node:fs";
import { type Diagnostic, InputError, type RelationId } from "@backout/datalog/model";
import { encodingNamed } from "@backout/datalog/text";
import { BATCH, State } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { noteInput } from "../input-paths.js";
import { ChunkMemory } from "../reading/chunks.js";
import { refuseLfsPointer } from "../reading/lfs-pointer.js";
import { LineReader } from "../reading/line-reader.js";
import { located } from "../reading/read-failure.js";
import { type ReadOptions, readSources } from "../reading/read-sources.js";
import { RowBatch, type RowSink } from "../reading/row-batch.js";
import { scanFile } from "../reading/scan.js";
import type { Source } from "../reading/source.js";
import type { Universe } from "../values/compound.js";
import { delimitedRows } from "../writing/delimited-rows.js";
import { Page } from "../writing/page.js";
import { SymbolCheck } from "../writing/symbol-check.js";
import type { ExpectedFile } from "./files.js";

/** A row whose text would not read back, as where a symbol in a record has a comma. */
interface Garbled {
  readonly row: number;
  readonly lines: readonly string[];
}

/**
 * Reads the file as tuples of the relation `id`. One that the relation has never had gets a row that is in no state, so that it
 * keeps its id if it is ever derived.
 */
export async function expectedRows(
  universe: Universe,
  file: ExpectedFile,
  id: RelationId,
  options: ReadOptions,
): Promise<{ rows: Int32Array; warnings: Diagnostic[] }> {
  const { program, store } = universe;
  const source: Source = {
    ...file,
    // An output has a header and quotes only where its directive says so.
    ...{ headers: file.headers ?? false, refusesQuotes: false, refusesSpare: true },
    ...{ declaration: program.relations[id], holder: id, directive: 0 },
    ...{ file: file.path, stats: statSync(file.path), isOptional: false },
  };
  noteInput(store, file.path);
  const [rows, added, warnings] = [new IntList(), new Int32Array(BATCH), [] as Diagnostic[]];
  const sink: RowSink = (batch, count) => {
    store.relations[id].addAll(batch, count, added, 0);
    for (let at = 0; at < count; at++) rows.push(added[at]);
  };
  const garbled = garbledRows(universe, source);
  try {
    if (garbled.size === 0) await readSources(universe, [source], options, warnings, () => sink);
    else {
      const batch = new RowBatch(source.declaration.attributes.length, sink);
      const reader = new LineReader({ ...universe, warnings }, source, batch);
      for (const row of readAround(garbled, await linesOf(source, options.encoding), reader)) rows.push(row);
      batch.flush();
    }
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.diagnostics.map(aboutOutput)) : error;
  }
  return { rows: rows.view(), warnings: warnings.map(aboutOutput) };
}

/** The readers' advice holds for the other directive too. */
function aboutOutput(diagnostic: Diagnostic): Diagnostic {
  return { ...diagnostic, mend: diagnostic.mend?.replaceAll("the .input directive", "the .output directive") };
}

/** Gives the garbled rows that the lines have, and the reader all other lines. */
function* readAround(garbled: Map<string, Garbled[]>, lines: readonly string[], reader: LineReader): Generator<number> {
  for (let at = 0; at < lines.length; ) {
    const rivals = garbled.get(lines[at]) ?? [];
    const place = rivals.findIndex((it) => it.lines.every((line, next) => lines[at + next] === line));
    if (place < 0) reader.read(lines[at], ++at);
    else {
      // Two tuples may be written alike. A line then stands for one, but may be repeated.
      const [{ row, lines: own }] = rivals.length > 1 ? rivals.splice(place, 1) : rivals;
      at += own.length;
      yield row;
    }
  }
}

/** By their first lines, and those of the state after first. They are found by their text, as a test that compares files does. */
function garbledRows({ program, store }: Universe, endpoint: Source): Map<string, Garbled[]> {
  const { declaration, holder: id, format, rfc4180, delimiter } = endpoint;
  const garbled = new Map<string, Garbled[]>();
  const hasText = declaration.attributes.some(({ type }) => !/number|unsigned|float/.test(program.types[type].kind));
  if (format !== "delimited" || rfc4180 || !hasText) return garbled;
  const [page, check] = [new Page(), new SymbolCheck(store.symbols, delimiter)];
  const print = (rows: Int32Array, take: (bytes: Uint8Array) => void = () => {}): boolean => {
    let isLost = false;
    const onLoss = (): void => {
      isLost = true;
    };
    const table = { program, store, declaration, relation: store.relations[id], rows, endpoint, count: rows.length };
    for (const bytes of delimitedRows(table, page, { check, quotesInRecords: false, onLoss })) take(bytes);
    return isLost;
  };
  for (const rows of [store.rows(id, State.after), store.rows(id, State.before, State.after)]) {
    for (const row of print(rows) ? rows : []) {
      let text = "";
      if (!print(Int32Array.of(row), (bytes) => (text += Buffer.from(bytes).toString()))) continue;
      const lines = text.split(/\r?\n/).slice(0, -1);
      if (!garbled.get(lines[0])?.push({ row, lines })) garbled.set(lines[0], [{ row, lines }]);
    }
  }
  return garbled;
}

async function linesOf(source: Source, encoding: string | undefined): Promise<string[]> {
  const [memory, lines] = [new ChunkMemory(), [] as string[]];
  refuseLfsPointer(source);
  try {
    for await (const { summary } of scanFile(source.path, undefined, encoding && encodingNamed(encoding), () => memory))
      for (const line of memory.bytes.toString("utf8", 0, summary.length).split(/\r?\n/).slice(0, -1)) lines.push(line);
  } catch (error) {
    throw located(error, { file: source.file, line: lines.length + 1 });
  }
  return lines;
}
