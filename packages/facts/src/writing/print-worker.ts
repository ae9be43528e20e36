import { Outbox, type ProducerTask } from "@backout/pool";
import { Store } from "@backout/store";
import { ChunkMemory } from "../reading/chunks.js";
import { printedMessage, printRequestMessage } from "../worker-messages.js";
import { delimitedRows } from "./delimited-rows.js";
import { Page } from "./page.js";
import { SymbolCheck } from "./symbol-check.js";

const BLOCKS_AHEAD = 6;

/** Prints every second block of a large table's rows, while the calling thread prints the others. */
export default function printBlocks(task: ProducerTask): void {
  const outbox = new Outbox(
    task,
    Array.from({ length: BLOCKS_AHEAD }, () => new ChunkMemory()),
  );
  const request = printRequestMessage.decode(task.request.message);
  const { program, declaration, dialect, rowsPerBlock, quotesInRecords } = request;
  const [rowBuffer, ...storeBuffers] = task.request.buffers as SharedArrayBuffer[];
  const store = Store.import(request.store, storeBuffers);
  const table = { program, store, declaration, relation: store.relations[request.relation], endpoint: dialect };
  const check = new SymbolCheck(store.symbols, dialect.delimiter);
  const rows = new Int32Array(rowBuffer);
  const page = new Page();

  for (let first = rowsPerBlock; first < rows.length; first += 2 * rowsPerBlock) {
    const memory = outbox.take();
    let length = 0;
    let lost: number | undefined;
    const onLoss = (id: number): void => {
      lost ??= id;
    };
    const block = { ...table, rows: rows.subarray(first, first + rowsPerBlock) };
    for (const piece of delimitedRows(block, page, { check, quotesInRecords, onLoss })) {
      length = memory.append(length, piece);
    }
    outbox.send(printedMessage.encode({ length, lost }), [memory.bytes.buffer]);
  }
}
