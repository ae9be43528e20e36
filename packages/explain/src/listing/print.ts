import { throwIfStopped } from "@backout/pool";
import { growBytes } from "@backout/store/memory";
import type { Explanation, PrintBatch, ProofPrinter } from "../explanation.js";

const MILLISECONDS_BETWEEN_LOOKS = 50;
const CHUNK_LENGTH = 1 << 14;
const MOST_BYTES_OF_UNIT = 3;

/** Where a batch stands in its listing, and how to print it. */
export interface Printing {
  readonly module: string;
  readonly settings: ProofPrinter["settings"];
  readonly batchesBefore: number;
  readonly proofsBefore: number;
  /** From `newCounter`. */
  readonly counter: SharedArrayBuffer;
  /** Shared memory to print in, which is used again: a new buffer for each batch would keep the collectors busy. */
  readonly buffer: Uint8Array;
}

export interface Printed {
  /** The one that was given, or a larger one. */
  readonly buffer: Uint8Array;
  readonly length: number;
  readonly summary: unknown;
}

/** It has how many numbers have been reserved, as a double, and then by how many batches, as an int32. */
export function newCounter(): SharedArrayBuffer {
  return new SharedArrayBuffer(12);
}

/** On any thread. The batch before must have been started, and on the calling thread it must have ended. */
export async function print(batch: Explanation, printing: Printing, stop: Int32Array): Promise<Printed> {
  const { default: printBatch }: { default: PrintBatch } = await import(printing.module);
  let hasReserved = false;
  const reserve = (count: number): number => {
    if (hasReserved) throw new Error("a batch can reserve numbers only once");
    hasReserved = true;
    return reserveInTurn(printing, count, stop);
  };
  const pieces = printBatch(batch, { proofsBefore: printing.proofsBefore, reserve }, printing.settings as never);
  let [buffer, chunk, length] = [printing.buffer, "", 0];
  for (let piece = pieces.next(); ; piece = pieces.next()) {
    if (!piece.done) chunk += piece.value;
    if (!piece.done && chunk.length < CHUNK_LENGTH) continue;
    const room = MOST_BYTES_OF_UNIT * chunk.length;
    if (buffer.length < length + room) buffer = growBytes(buffer, 2 * (length + room));
    length += Buffer.from(buffer.buffer, length, room).write(chunk);
    chunk = "";
    if (!piece.done) continue;
    if (!hasReserved) reserve(0);
    return { buffer, length, summary: piece.value };
  }
}

function reserveInTurn({ counter, batchesBefore }: Printing, count: number, stop: Int32Array): number {
  const [sum, turn] = [new Float64Array(counter, 0, 1), new Int32Array(counter, 8, 1)];
  for (let now = Atomics.load(turn, 0); now !== (batchesBefore | 0); now = Atomics.load(turn, 0)) {
    throwIfStopped(stop);
    Atomics.wait(turn, 0, now, MILLISECONDS_BETWEEN_LOOKS);
  }
  const [before] = sum;
  sum[0] += count;
  Atomics.add(turn, 0, 1);
  Atomics.notify(turn, 0);
  return before;
}
