import type { Diagnostic } from "@backout/datalog/model";
import { encodingNamed } from "@backout/datalog/text";
import { hasSecondThread, Pace, type WorkOptions } from "../progress.js";
import { TableReader } from "../sqlite/read-table.js";
import type { Universe } from "../values/compound.js";
import { ChunkMemory } from "./chunks.js";
import { type Reading, readDelimited } from "./delimited.js";
import { readJson } from "./json.js";
import { refuseLfsPointer } from "./lfs-pointer.js";
import { RowBatch, type RowSink } from "./row-batch.js";
import { scanFile } from "./scan.js";
import type { ScanThread } from "./scan-thread.js";
import { isAbsent, layoutOf, type Selection, type Source } from "./source.js";
import { shareStandardInput } from "./standard-input.js";

export interface ReadOptions extends Selection, WorkOptions {
  /** For the files that have no byte-order mark. The default is UTF-8. */
  readonly encoding?: string;
}

interface Listeners extends Pick<Reading, "onHeader"> {
  /** Tells, now and then, that about this share of a file has been read. */
  readonly onShare?: (source: Source, share: number) => void;
}

/** Below this, starting a worker takes longer than it saves. */
const LEAST_BYTES_FOR_WORKER = 32 * 2 ** 20;

/** Reads the sources in order, and gives the rows of each to its sink. */
export async function readSources(
  { program, store }: Universe,
  sources: readonly Source[],
  options: ReadOptions & Listeners,
  warnings: Diagnostic[],
  sinkOf: (source: Source) => RowSink,
): Promise<void> {
  const encoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  for (const source of sources) refuseLfsPointer(source);
  const pace = new Pace(options, bytesOf(sources));
  const memory = new ChunkMemory();
  const scannable = sources.filter(({ format, stats }) => format === "delimited" && stats?.isFile());
  const tables = new TableReader();
  let thread: ScanThread | undefined;
  if (bytesOf(scannable) >= LEAST_BYTES_FOR_WORKER && hasSecondThread(options)) {
    const files = scannable.map((source) => ({ path: source.file, layout: layoutOf(program, source) }));
    thread = new (await import("./scan-thread.js")).ScanThread({ files, encoding });
  }
  try {
    for (const source of sources.filter((source) => !isAbsent(source))) {
      const shortage = source.path === undefined ? shareStandardInput(source) : undefined;
      if (shortage !== undefined) {
        warnings.push(shortage);
        continue;
      }
      // Decoded bytes may be more or fewer than the file has.
      let unreported = source.stats?.size ?? Number.POSITIVE_INFINITY;
      const advance = (bytes: number): Promise<void> => {
        const reported = Math.min(bytes, unreported);
        unreported -= reported;
        if (source.stats && unreported > 0) options.onShare?.(source, 1 - unreported / source.stats.size);
        return pace.advance(reported, source.file);
      };
      const reading = { program, store, encoding, warnings, advance, onHeader: options.onHeader };
      const rows = new RowBatch(source.declaration.attributes.length, sinkOf(source));
      if (source.format === "json") await readJson(reading, source, rows);
      else if (source.format === "sqlite") await tables.read(reading, source, rows);
      else if (thread && scannable.includes(source)) await readDelimited(reading, source, thread.nextFile(), rows);
      else
        await readDelimited(
          reading,
          source,
          scanFile(source.path, layoutOf(program, source), encoding, () => memory),
          rows,
        );
      rows.flush();
      if (source.stats !== undefined && unreported > 0) await advance(unreported);
    }
  } finally {
    tables.close();
    await thread?.close();
  }
}

function bytesOf(sources: readonly Source[]): number {
  return sources.reduce((sum, { stats }) => sum + (stats?.size ?? 0), 0);
}
