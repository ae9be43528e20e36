import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { InputError } from "@backout/datalog/model";
import { Pool } from "@backout/pool/internal";
import { type Piece, pieceListMessage } from "@backout/protocol";
import { type ArrayId, sharedBytes } from "@backout/store";
import { CHECKSUM_BYTES } from "../checksum.js";
import { PIECE_BYTES } from "../header.js";
import type { SnapshotFile } from "./file.js";
import { PieceQueue } from "./piece-queue.js";

/** A worker takes about as long to start as this much takes to read. */
const BYTES_PER_WORKER = 1 << 24;
const MOST_WORKERS = 3;
const PIECES_PER_PAUSE = 64;

/** An array that is on its way into memory, as the pieces from `first` up to `end` of a queue. */
interface Arriving {
  readonly bytes: Uint8Array;
  readonly queue: PieceQueue;
  readonly first: number;
  readonly end: number;
}

/**
 * The arrays of an open snapshot. Workers first check them all, so that damage shows whatever is asked, and then read
 * them into memory while this thread goes on. It waits only for an array that it needs, and helps to read that one. A
 * worker that is slow to start, or fails, only leaves more to this thread.
 */
export class SnapshotArrays {
  private readonly pool: Pool;
  private readonly workers: number;
  private readonly queues: PieceQueue[] = [];
  private readonly checks: PieceQueue;
  private readonly arriving = new Map<ArrayId, Arriving>();
  private isClosed = false;

  /** It takes over the file, and closes it. */
  constructor(
    readonly file: SnapshotFile,
    threads: number = availableParallelism(),
  ) {
    this.pool = new Pool(Math.min(threads - 1, MOST_WORKERS, Math.floor(file.size / BYTES_PER_WORKER)));
    this.workers = this.pool.start();
    this.checks = this.enqueue(
      file.header.arrays.flatMap((_, array) => this.piecesOf(array)),
      [],
    );
  }

  /** Resolves once the workers have their first task, which takes this thread's event loop. */
  async started(): Promise<void> {
    await this.pool.ready();
    await setImmediate();
  }

  /** Throws if any array is damaged. */
  async check(advance: (bytes: number) => void): Promise<void> {
    const { checks, file } = this;
    const { pieces } = checks.list;
    for (const [at, { position }] of pieces.entries()) {
      checks.offer(at);
      if (at % PIECES_PER_PAUSE !== 0) continue;
      await setImmediate();
      advance(position);
    }
    const damaged = pieces.find((_, at) => !file.reading(() => checks.isSound(at)));
    if (damaged === undefined) return;
    const { position, length } = damaged;
    throw file.flaw(`is damaged: bytes ${position} to ${position + length} do not match their checksum`);
  }

  /** Starts to read these arrays, in this order. Only they can be taken. */
  expect(arrays: ReadonlySet<ArrayId>): void {
    const pieces: Piece[] = [];
    const places = Array.from(arrays, (array, buffer) => {
      const first = pieces.length;
      pieces.push(...this.piecesOf(array, buffer));
      return { array, bytes: sharedBytes(this.file.header.arrays[array].length), first, end: pieces.length };
    });
    const queue = this.enqueue(
      pieces,
      places.map(({ bytes }) => bytes.buffer as SharedArrayBuffer),
    );
    for (const { array, ...place } of places) this.arriving.set(array, { ...place, queue });
  }

  /** The whole array, for the caller to keep and to write. */
  readonly take = (array: ArrayId): Uint8Array => {
    if (this.isClosed) throw new InputError({ message: "the problem is closed", mend: "Open it again." });
    const { bytes, queue, first, end } = this.arriving.get(array) as Arriving;
    for (let at = first; at < end; at++) queue.offer(at);
    for (let at = first; at < end; at++) {
      if (this.file.reading(() => queue.isSound(at))) continue;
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
    for (const queue of this.queues) queue.cancel();
    this.file.close();
    await this.pool.close();
  }

  private enqueue(pieces: readonly Piece[], buffers: readonly SharedArrayBuffer[]): PieceQueue {
    const list = { descriptor: this.file.descriptor, key: this.file.header.key, pieces };
    const memory = { buffers, progress: new SharedArrayBuffer(4 * pieces.length) };
    const task = this.workers > 0 && { message: pieceListMessage.encode(list), memory };
    const script = new URL("./piece-worker.js", import.meta.url);
    for (let left = this.workers; task && left > 0; left--) this.pool.run(script, task).catch(() => undefined);
    const queue = new PieceQueue(list, memory);
    this.queues.push(queue);
    return queue;
  }

  private piecesOf(array: ArrayId, buffer?: number): Piece[] {
    const { stored, checksums } = this.file.header.arrays[array];
    return Array.from({ length: Math.ceil(stored / PIECE_BYTES) }, (_, at) => ({
      position: this.file.positions[array] + at * PIECE_BYTES,
      length: Math.min(PIECE_BYTES, stored - at * PIECE_BYTES),
      checksum: checksums.subarray(at * CHECKSUM_BYTES, (at + 1) * CHECKSUM_BYTES),
      target: buffer === undefined ? undefined : ([buffer, at * PIECE_BYTES] as const),
    }));
  }
}
