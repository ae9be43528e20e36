import type { Frame } from "../join/frame.js";

const LENGTH = 1 << 20;

/** Memory for the picks of a round's calls. A new array for each call would have V8 collect garbage all the time. */
export class PickLists {
  private ints = new Int32Array(0);
  private used = 0;

  /** Gives the frame a copy of so many picks, and room for their groups. */
  lend(frame: Frame, picks: Int32Array, count: number): void {
    if (this.used + 2 * count > this.ints.length) {
      this.ints = new Int32Array(Math.max(2 * count, Math.min(LENGTH, 4 * this.ints.length + 1024)));
      this.used = 0;
    }
    frame.picks = this.ints.subarray(this.used, this.used + count);
    frame.groupEnds = this.ints.subarray(this.used + count, this.used + 2 * count);
    frame.picks.set(picks.subarray(0, count));
    this.used += 2 * count;
  }

  /** No frame that was lent to is in use any more. */
  reclaim(): void {
    this.used = 0;
  }
}
