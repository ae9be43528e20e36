import { readSync } from "node:fs";
import { type ArrayId, refill } from "@backout/store/image";
import { Checksum } from "../checksum.js";
import { PIECE_BYTES } from "../header.js";
import { unpack } from "../packing.js";
import type { Piece, PieceList, RefilledPiece } from "../piece-list.js";

const [FREE, TAKEN, INTACT, FAILED] = [0, 1, 2, 3];

/** The memory that the threads share: the pieces' targets, and an int32 for the progress of each piece. */
export interface PieceMemory {
  readonly buffers: ReadonlyMap<ArrayId, SharedArrayBuffer>;
  readonly progress: SharedArrayBuffer;
}

let scratch = new Uint8Array(0);

/** Pieces of a snapshot that several threads read, each piece by whichever comes to it first. */
export class PieceQueue {
  private readonly progress: Int32Array;

  constructor(
    readonly list: PieceList,
    readonly memory: PieceMemory,
  ) {
    this.progress = new Int32Array(memory.progress);
  }

  /** Reads the piece unless another thread has taken it. */
  offer(at: number): void {
    const { progress } = this;
    if (Atomics.compareExchange(progress, at, FREE, TAKEN) !== FREE) return;
    let isIntact = false;
    try {
      isIntact = this.make(at);
    } catch {
      // The thread that needs the piece reads it again, and meets the error itself.
    }
    Atomics.store(progress, at, isIntact ? INTACT : FAILED);
    Atomics.notify(progress, at);
  }

  /** Waits for a piece that has been offered, and tells whether it matches its checksum. Throws if it cannot be read. */
  isIntact(at: number): boolean {
    Atomics.wait(this.progress, at, TAKEN);
    if (Atomics.load(this.progress, at) === INTACT) return true;
    const piece = this.list.pieces[at];
    for (const array of "refill" in piece ? piece.refill.writes : []) new Uint8Array(this.bufferOf(array)).fill(0);
    if (!this.make(at)) return false;
    // What is made may be written from now on, so it must not be made again.
    Atomics.store(this.progress, at, INTACT);
    return true;
  }

  /** Afterwards no other thread reads the file for this queue. */
  cancel(): void {
    const { progress } = this;
    for (let at = 0; at < progress.length; at++) Atomics.compareExchange(progress, at, FREE, FAILED);
    for (let at = 0; at < progress.length; at++) Atomics.wait(progress, at, TAKEN);
  }

  private make(at: number): boolean {
    const piece = this.list.pieces[at];
    return "refill" in piece ? this.refill(piece) : this.read(piece);
  }

  /** If a piece that it needs has failed, only the thread that owns the arrays may try again, since it may be using them by now. */
  private refill(piece: RefilledPiece): boolean {
    const { progress } = this;
    for (const at of piece.needs) this.offer(at);
    for (const at of piece.needs) Atomics.wait(progress, at, TAKEN);
    if (piece.needs.some((at) => Atomics.load(progress, at) !== INTACT)) return false;
    refill(piece.refill, {
      ints: ([array, length]) => new Int32Array(this.bufferOf(array), 0, length),
      bytes: ([array, length]) => new Uint8Array(this.bufferOf(array), 0, length),
    });
    return true;
  }

  private bufferOf(array: ArrayId): SharedArrayBuffer {
    return this.memory.buffers.get(array) as SharedArrayBuffer;
  }

  /** Through a scratch buffer: under some hypervisors, a page that the kernel has filled faults again when it is used. */
  private read({ position, length, checksum, target, coding }: Piece): boolean {
    if (scratch.length < length) scratch = new Uint8Array(Math.max(length, PIECE_BYTES));
    const bytes = scratch.subarray(0, length);
    for (let done = 0; done < length; ) {
      const count = readSync(this.list.descriptor, bytes, done, length - done, position + done);
      if (count === 0) return false;
      done += count;
    }
    if (!new Checksum(this.list.key).add(bytes).finish().equals(checksum)) return false;
    if (target === undefined) return true;
    const piece = new Uint8Array(this.bufferOf(target[0]), target[1], target[2]);
    if (coding === undefined) piece.set(bytes);
    else unpack(bytes, coding, piece);
    return true;
  }
}
