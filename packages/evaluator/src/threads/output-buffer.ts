import { BATCH } from "@backout/store";
import type { Board } from "./board.js";

const BATCHES_PER_CLAIM = 8;

/** Room on the board for one thread's tuples. A kernel writes its batch in place, so nothing is copied. */
export class OutputBuffer {
  /** Where the next batch starts. */
  start = 0;
  private end = 0;
  private wipes = -1;

  constructor(private readonly board: Board) {}

  /** Goes on by so many int32s, and gives room for a batch of tuples. Undefined once the board is full. */
  next(used: number, arity: number): Int32Array | undefined {
    const { board } = this;
    const length = BATCH * arity;
    this.start += used;
    if (this.start + length > this.end || this.wipes !== board.wipes) {
      if (!board.hasRoomForOutput) return undefined;
      this.wipes = board.wipes;
      this.start = board.allocate(BATCHES_PER_CLAIM * length);
      this.end = this.start + BATCHES_PER_CLAIM * length;
    }
    return board.ints.subarray(this.start, this.start + length);
  }
}
