import { Producer } from "@backout/pool";
import { printedMessage, printRequestMessage } from "../worker-messages.js";
import { delimitedRows, type Fidelity } from "./delimited-rows.js";
import type { Page } from "./page.js";
import { estimateBytes, type Table } from "./table.js";

const BLOCK_BYTES = 900_000;

/** The same bytes as `delimitedRows` gives, of which a worker prints every second block. */
export async function* delimitedRowsOnTwoThreads(
  table: Table,
  page: Page,
  fidelity: Fidelity,
): AsyncGenerator<Uint8Array> {
  const { rows } = table;
  const rowsPerBlock = Math.ceil((BLOCK_BYTES * rows.length) / estimateBytes(table));
  const worker = startWorker(table, rowsPerBlock, fidelity);
  try {
    for (let first = 0; first < rows.length; first += 2 * rowsPerBlock) {
      yield* delimitedRows({ ...table, rows: rows.subarray(first, first + rowsPerBlock) }, page, fidelity);
      // Only now that a later piece has been taken is the worker's last one written.
      if (first > 0) worker.giveBack();
      if (first + rowsPerBlock >= rows.length) break;
      const { message, buffers } = await worker.next();
      const { length, lost } = printedMessage.decode(message);
      if (lost !== undefined) fidelity.onLoss(lost);
      yield new Uint8Array(buffers[0], 0, length);
    }
  } finally {
    await worker.close();
  }
}

function startWorker(table: Table, rowsPerBlock: number, { quotesInRecords }: Fidelity): Producer {
  const { program, store, declaration, rows } = table;
  const { delimiter, rfc4180, columns } = table.endpoint;
  const relation = store.relations.indexOf(table.relation);
  const { handle, buffers } = store.export([relation]);
  const rowBuffer = new SharedArrayBuffer(rows.byteLength);
  new Int32Array(rowBuffer).set(rows);
  const message = printRequestMessage.encode({
    program: { ...program, relations: [], rules: [], subsumptions: [], strata: [] },
    declaration,
    store: handle,
    relation,
    dialect: { delimiter, rfc4180, columns },
    quotesInRecords,
    rowsPerBlock,
  });
  const script = new URL("./print-worker.js", import.meta.url);
  return new Producer(`writes ${declaration.name}`, script, { message, buffers: [rowBuffer, ...buffers] });
}
