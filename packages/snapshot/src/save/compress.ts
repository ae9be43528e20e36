import { setImmediate } from "node:timers/promises";
import type { Pool } from "@backout/pool";
import { type ArrayId, refillsOf } from "@backout/store/image";
import { concurrently } from "../concurrently.js";
import { type Contents, PIECE_BYTES } from "../header.js";
import type { Coding } from "../piece-list.js";
import { fileOf, filledLength, piecesOf } from "./encode.js";
import packPieces, { type RawPiece } from "./pack-worker.js";

const SCRIPT = new URL("./pack-worker.js", import.meta.url);
/** The tables and indexes of fewer rows are stored, which spares compiling the code that fills them. */
const LEAST_ROWS_REFILLED = 1024;
const BYTES_OF_TASK = 8 * PIECE_BYTES;
/** Less is packed in about the time that workers take to start. */
const LEAST_TASKS_FOR_WORKERS = 3;

/**
 * As `encodeSnapshot`, for a compressed one. The indexes must have been through `settleIndexes`. `advance` is told
 * how much is packed, and may throw.
 */
export async function compressSnapshot(
  contents: Contents,
  arrays: readonly Uint8Array[],
  pool: Pool,
  advance: (bytes: number, totalBytes: number) => void,
): Promise<Uint8Array[]> {
  const codings = codingsOf(contents, arrays.length);
  const filled = arrays.map((bytes, array) => {
    if (codings[array] === undefined) return 0;
    return codings[array] === "bytes" ? filledLength(bytes) : 4 * Math.ceil(filledLength(bytes) / 4);
  });
  const raw = arrays.map((bytes, array) =>
    piecesOf(bytes.subarray(0, filled[array])).map((bytes) => ({ bytes, coding: codings[array] as Coding })),
  );
  const packed = await packAll(raw.flat(), pool, advance);
  let taken = 0;
  const stored = arrays.map(({ length }, array) => {
    const pieces = packed.slice(taken, taken + raw[array].length);
    taken += pieces.length;
    const coding = codings[array];
    if (coding === undefined) return { length, pieces, isRefilled: true } as const;
    return { length, pieces, packing: { coding, filled: filled[array], lengths: pieces.map((it) => it.length) } };
  });
  return fileOf(contents, stored);
}

/** By array. Undefined for one that is left out. */
function codingsOf({ symbols, records, words, inputs, derived }: Contents, count: number): (Coding | undefined)[] {
  const codings = new Array<Coding | undefined>(count).fill("bytes");
  const set = (arrays: readonly ArrayId[], coding: Coding | undefined): void => {
    for (const array of arrays) codings[array] = coding;
  };
  set([symbols.starts, records.starts, ...(words ? [words.starts] : [])], "differences");
  for (const { size, columns, ranks, cache } of [...inputs, ...derived].map(({ image }) => image)) {
    set(
      [...columns.flatMap((it) => ("array" in it ? [it.array] : [])), ...(ranks === null ? [] : [ranks])],
      "differences",
    );
    if (size >= LEAST_ROWS_REFILLED) for (const { writes } of refillsOf(cache.handle)) set(writes, undefined);
  }
  return codings;
}

async function packAll(
  pieces: readonly RawPiece[],
  pool: Pool,
  advance: (bytes: number, totalBytes: number) => void,
): Promise<Uint8Array[]> {
  const tasks: { pieces: RawPiece[]; bytes: number }[] = [];
  for (const piece of pieces) {
    if ((tasks.at(-1)?.bytes ?? BYTES_OF_TASK) >= BYTES_OF_TASK) tasks.push({ pieces: [], bytes: 0 });
    tasks[tasks.length - 1].pieces.push(piece);
    tasks[tasks.length - 1].bytes += piece.bytes.length;
  }
  const totalBytes = tasks.reduce((sum, { bytes }) => sum + bytes, 0);
  const workers = tasks.length >= LEAST_TASKS_FOR_WORKERS && pool.threads > 1 ? pool.start() : 0;
  let bytes = 0;
  const packed = await concurrently(tasks, Math.max(1, workers), async (task) => {
    const own = await (workers > 0 ? pool.run<Uint8Array[]>(SCRIPT, task) : setImmediate(packPieces(task)));
    bytes += task.bytes;
    advance(bytes, totalBytes);
    return own;
  });
  return packed.flat();
}
