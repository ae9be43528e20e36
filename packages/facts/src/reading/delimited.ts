import { LineReader, type LineReading } from "./line-reader.js";
import { located, undecodable } from "./read-failure.js";
import type { RowBatch } from "./row-batch.js";
import type { Chunk } from "./scan.js";
import type { Source } from "./source.js";

/** What the readers of all files share. */
export interface Reading extends LineReading {
  readonly encoding: string | undefined;
  /** Tells that so many more bytes of the present file were read. */
  advance(bytes: number): Promise<void>;
}

/** Interns the scanned rows and reads the irregular lines between them, all in file order. */
export async function readDelimited(
  reading: Reading,
  source: Source,
  chunks: AsyncIterable<Chunk>,
  rows: RowBatch,
): Promise<void> {
  const { program, store } = reading;
  const isSymbol = Uint8Array.from(
    source.declaration.attributes,
    ({ type }) => +(program.types[type].kind === "symbol"),
  );
  const lineReader = new LineReader(reading, source, rows);
  let ids = new Int32Array(0);
  let line = 1;

  function readChunk({ memory: { bytes, spans, cells }, summary }: Chunk): void {
    if (!summary.isUtf8)
      throw undecodable(bytes.subarray(0, summary.length), { file: source.file, line }, reading.encoding);
    if (ids.length < summary.spans) ids = new Int32Array(2 * summary.spans);
    const { wide } = summary;
    for (let at = 0; store.words && at < wide.length; at += 3)
      cells[wide[at]] = store.words.of(wide[at + 1], wide[at + 2]);
    const view = new DataView(bytes.buffer);
    let row = 0;
    let span = 0;
    const readScanned = (lastRow: number, lastSpan: number): void => {
      store.symbols.internSpans(view, spans, span, lastSpan, ids);
      rows.addScanned(cells, row, lastRow, line, isSymbol, ids);
      line += lastRow - row;
      row = lastRow;
      span = lastSpan;
    };
    const { irregular } = summary;
    for (let at = 0; at < irregular.length; at += 4) {
      readScanned(irregular[at], irregular[at + 1]);
      lineReader.read(bytes.toString("utf8", irregular[at + 2], irregular[at + 3]), line);
      line++;
    }
    readScanned(summary.rows, summary.spans);
  }

  try {
    for await (const chunk of chunks) {
      readChunk(chunk);
      await reading.advance(chunk.summary.length);
    }
  } catch (error) {
    throw located(error, { file: source.file, line });
  }
  lineReader.finish();
}
