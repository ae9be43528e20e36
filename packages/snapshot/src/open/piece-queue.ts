import { readSync } from "node:fs";
import type { Piece, PieceList } from "@backout/protocol";
import { Checksum } from "../checksum.js";
import { PIECE_BYTES } from "../header.js";

const [FREE, TAKEN, SOUND, UNSOUND] = [0, 1, 2, 3];

/** The memory that the threads share: the pieces' targets, and an int32 for the progress of each piece. */
export interface PieceMemory {
  readonly buffers: readonly SharedArrayBuffer[];
  readonly progress: SharedArrayBuffer;
}

let scratch: Uint8Array | undefined;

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
    let isSound = false;
    try {
      isSound = this.read(this.list.pieces[at]);
    } catch {
      // The thread that needs the piece reads it again, and meets the error itself.
    }
    Atomics.store(progress, at, isSound ? SOUND : UNSOUND);
    Atomics.notify(progress, at);
  }

  /** Waits for a piece that has been offered, and tells whether it matches its checksum. Throws if it cannot be read. */
  isSound(at: number): boolean {
    Atomics.wait(this.progress, at, TAKEN);
    return Atomics.load(this.progress, at) === SOUND || this.read(this.list.pieces[at]);
  }

  /** Afterwards no other thread reads the file for this queue. */
  cancel(): void {
    const { progress } = this;
    for (let at = 0; at < progress.length; at++) Atomics.compareExchange(progress, at, FREE, UNSOUND);
    for (let at = 0; at < progress.length; at++) Atomics.wait(progress, at, TAKEN);
  }

  /** Through a scratch buffer: under some hypervisors, a page that the kernel has filled faults again when it is used. */
  private read({ position, length, checksum, target }: Piece): boolean {
    scratch ??= new Uint8Array(PIECE_BYTES);
    const bytes = scratch.subarray(0, length);
    for (let done = 0; done < length; ) {
      const count = readSync(this.list.descriptor, bytes, done, length - done, position + done);
      if (count === 0) return false;
      done += count;
    }
    if (!new Checksum(this.list.key).add(bytes).finish().equals(checksum)) return false;
    if (target) new Uint8Array(this.memory.buffers[target[0]], target[1], length).set(bytes);
    return true;
  }
}
