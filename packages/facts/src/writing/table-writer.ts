import type { Store } from "@backout/store";
import { hasSecondThread, Pace, type WorkOptions } from "../progress.js";
import { delimitedRows, type Fidelity, headerOf } from "./delimited-rows.js";
import { descriptorSink, drain, gzipped, type Pieces, type Sink } from "./drain.js";
import { jsonRows } from "./json-rows.js";
import { binary, Page } from "./page.js";
import { StagedFiles, unwritable } from "./staged-files.js";
import { isStream } from "./streams.js";
import { SymbolCheck } from "./symbol-check.js";
import { estimateBytes, type Table } from "./table.js";

export type LossPolicy = Omit<Fidelity, "check">;

/** Below this, starting a worker takes longer than it saves. */
const LEAST_BYTES_FOR_WORKER = 128 * 2 ** 20;
const DOUBLE_RULE = "===============\n";

/** Writes tables one after another. Their files appear together, at `files.commit()`. */
export class TableWriter {
  readonly files = new StagedFiles();
  private readonly page = new Page();
  private readonly checks = new Map<string, SymbolCheck>();
  private readonly pace: Pace;

  constructor(
    private readonly store: Store,
    private readonly options: WorkOptions,
    totalBytes: number,
  ) {
    this.pace = new Pace(options, totalBytes);
  }

  async toFile(path: string, pieces: Pieces): Promise<void> {
    const { files, pace } = this;
    try {
      const descriptor = isStream(path) ? await files.streams.openWhenRead(path, pace) : files.open(path);
      await drain(pieces, descriptorSink(descriptor, hasSecondThread(this.options)), pace, path);
    } catch (error) {
      throw unwritable(path, error);
    }
  }

  toStdout(sink: Sink, pieces: Pieces): Promise<void> {
    return drain(pieces, sink, this.pace, "<stdout>");
  }

  /** The table as a file has it. */
  fileContent(table: Table, policy: LossPolicy): Pieces {
    const { format, headers, compress } = table.endpoint;
    const pieces =
      format === "json" ? jsonRows(table, this.page) : this.delimited(table, policy, headers ? headerOf(table) : "");
    return compress ? gzipped(pieces) : pieces;
  }

  /** The table as standard output has it, where it must be told from the others. */
  async *stdoutContent(table: Table, policy: LossPolicy): AsyncGenerator<Uint8Array> {
    const { format, headers, name } = table.endpoint;
    if (format === "json") yield* jsonRows(table, this.page);
    else if (format === "size") yield Buffer.from(`${name}\t${table.count}\n`);
    else {
      yield* this.delimited(table, policy, `---------------\n${name}\n${headers ? headerOf(table) : ""}${DOUBLE_RULE}`);
      yield Buffer.from(DOUBLE_RULE);
    }
  }

  private async *delimited(table: Table, policy: LossPolicy, heading: string): AsyncGenerator<Uint8Array> {
    const { delimiter } = table.endpoint;
    const check = this.checks.get(delimiter) ?? new SymbolCheck(this.store.symbols, delimiter);
    this.checks.set(delimiter, check);
    this.page.putBinary(binary(heading));
    const isShared = estimateBytes(table) >= LEAST_BYTES_FOR_WORKER && hasSecondThread(this.options);
    const print = isShared ? (await import("./print-thread.js")).delimitedRowsOnTwoThreads : delimitedRows;
    yield* print(table, this.page, { ...policy, check });
  }
}
