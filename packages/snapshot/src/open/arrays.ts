import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { InputError } from "@backout/datalog/model";
import { Pool } from "@backout/pool";
import type { ArrayId, Refill } from "@backout/store/image";
import { sharedBytes } from "@backout/store/memory";
import { CHECKSUM_BYTES } from "../checksum.js";
import { PIECE_BYTES } from "../header.js";
import { type Piece, pieceListMessage, type RefilledPiece } from "../piece-list.js";
import type { SnapshotFile } from "./file.js";
import { type PieceMemory, PieceQueue } from "./piece-queue.js";

/** A worker takes about as long to start as this much takes to read. */
const BYTES_PER_WORKER = 1 << 24;
const MOST_WORKERS = 3;
const MOST_UNPACKING_WORKERS = 7;
const PIECES_PER_PAUSE = 64;

/** An array that is on its way into memory. */
interface Arriving {
  readonly bytes: Uint8Array;
  /** The places in the queue of the pieces that it waits for, each after those that it is made from. */
  readonly pieces: readonly number[];
}

/**
 * The arrays of an open snapshot. Workers first check them all, so that damage shows whatever is asked, and then read
 * them into memory while this thread goes on. It waits only for an array that it needs, and helps to read that one. A
 * worker that is slow to start, or fails, only leaves more to this thread.
 */
export class SnapshotArrays {
  private readonly pool: Pool;
  private readonly workers: number;
  private readonly stored: readonly Piece[];
  private readonly checks: PieceQueue;
  private reads: PieceQueue | undefined;
  private readonly arriving = new Map<ArrayId, Arriving>();
  private isClosed = false;

  /** It takes over the file, and closes it. */
  constructor(
    readonly file: SnapshotFile,
    threads: number = availableParallelism(),
  ) {
    const { arrays } = file.header;
    const bytes = arrays.reduce((sum, it) => sum + (it.isRefilled ? it.length : (it.packing?.filled ?? it.stored)), 0);
    const most = arrays.some(({ packing }) => packing) ? MOST_UNPACKING_WORKERS : MOST_WORKERS;
    this.pool = new Pool(Math.min(threads - 1, most, Math.floor(bytes / BYTES_PER_WORKER)));
    this.workers = this.pool.start();
    this.stored = arrays.flatMap((_, array) => this.piecesOf(array, false));
    this.checks = this.enqueue(this.stored, new Map());
  }

  /** Resolves once the workers have their first task, which takes this thread's event loop. */
  async started(): Promise<void> {
    await this.pool.ready();
    await setImmediate();
  }

  /** Throws if any array is damaged. */
  async check(advance: (bytes: number) => void): Promise<void> {
    const { checks, file, stored: pieces } = this;
    for (const [at, { position }] of pieces.entries()) {
      checks.offer(at);
      if (at % PIECES_PER_PAUSE !== 0) continue;
      await setImmediate();
      advance(position);
    }
    const damaged = pieces.find((_, at) => !file.reading(() => checks.isIntact(at)));
    if (damaged === undefined) return;
    const { position, length } = damaged;
    throw file.flaw(`is damaged: bytes ${position} to ${position + length} do not match their checksum`);
  }

  /** Starts to read these arrays, in this order. Only they can be taken. What a refill writes comes after what it reads. */
  expect(arrays: ReadonlySet<ArrayId>, refills: readonly Refill[]): void {
    const { arriving, file } = this;
    const refillOf = new Map(refills.flatMap((refill) => refill.writes.map((array) => [array, refill] as const)));
    const pieces: (Piece | RefilledPiece)[] = [];
    const arrive = (array: ArrayId, places: readonly number[]): void => {
      arriving.set(array, { bytes: sharedBytes(file.header.arrays[array].length), pieces: places });
    };
    for (const array of arrays) {
      const refill = file.header.arrays[array].isRefilled && refillOf.get(array);
      if (!refill)
        arrive(
          array,
          this.piecesOf(array, true).map((piece) => pieces.push(piece) - 1),
        );
      else if (!arriving.has(array)) {
        const needs = refill.reads.flatMap((read) => (arriving.get(read) as Arriving).pieces);
        const places = [...needs, pieces.push({ refill, needs }) - 1];
        for (const written of refill.writes) arrive(written, places);
      }
    }
    const buffers = Array.from(arriving, ([array, { bytes }]) => [array, bytes.buffer as SharedArrayBuffer] as const);
    this.reads = this.enqueue(pieces, new Map(buffers));
  }

  /** The whole array, for the caller to keep and to write. */
  readonly take = (array: ArrayId): Uint8Array => {
    if (this.isClosed) throw new InputError({ message: "the problem is closed", mend: "Open it again." });
    const { bytes, pieces } = this.arriving.get(array) as Arriving;
    const queue = this.reads as PieceQueue;
    for (const at of pieces) queue.offer(at);
    for (const at of pieces) {
      if (this.file.reading(() => queue.isIntact(at))) continue;
      throw new InputError({
        message: `the snapshot ${this.file.path} was written over while it was in use`,
        mend: "Start again. To replace a snapshot that is in use, rename the new one over it, as `backout snapshot` does.",
      });
    }
    return bytes;
  };

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const queue of [this.checks, this.reads]) queue?.cancel();
    this.file.close();
    await this.pool.close();
  }

  private enqueue(pieces: readonly (Piece | RefilledPiece)[], buffers: PieceMemory["buffers"]): PieceQueue {
    const list = { descriptor: this.file.descriptor, key: this.file.header.key, pieces };
    const memory = { buffers, progress: new SharedArrayBuffer(4 * pieces.length) };
    const task = this.workers > 0 && { message: pieceListMessage.encode(list), memory };
    const script = new URL("./piece-worker.js", import.meta.url);
    for (let left = this.workers; task && left > 0; left--) this.pool.run(script, task).catch(() => undefined);
    return new PieceQueue(list, memory);
  }

  private piecesOf(array: ArrayId, isKept: boolean): Piece[] {
    const { stored, checksums, packing } = this.file.header.arrays[array];
    const filled = packing?.filled ?? stored;
    let end = this.file.positions[array];
    return Array.from({ length: Math.ceil(filled / PIECE_BYTES) }, (_, at) => {
      const target = [array, at * PIECE_BYTES, Math.min(PIECE_BYTES, filled - at * PIECE_BYTES)] as const;
      const length = packing?.lengths[at] ?? target[2];
      end += length;
      const checksum = checksums.subarray(at * CHECKSUM_BYTES, (at + 1) * CHECKSUM_BYTES);
      return { position: end - length, length, checksum, target: isKept ? target : undefined, coding: packing?.coding };
    });
  }
}
