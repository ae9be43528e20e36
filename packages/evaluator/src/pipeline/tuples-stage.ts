import { BATCH } from "@backout/store";
import type { Frame, Sink } from "../compile/frame.js";
import { scatter } from "./cells.js";
import { Register, type StageLayout } from "./layout.js";
import { EXHAUSTED, Stage } from "./stage.js";

/** Fills the sink's batch, and flushes it when it is full. */
export class TuplesStage extends Stage {
  /** So many tuples are in the batch. */
  waiting = 0;
  private readonly work: StageLayout<"tuples">["work"];

  constructor(layout: StageLayout<"tuples">, at: number, registerCount: number) {
    super(layout, at, registerCount);
    this.work = layout.work;
  }

  next(frame: Frame): number {
    const { head, isRanked } = this.work;
    const { input } = this;
    const sink = frame.sink as Sink;
    for (let from = 0; from < this.count; ) {
      const { batch, heights } = sink;
      const { waiting } = this;
      const count = Math.min(this.count - from, BATCH - waiting);
      for (let column = 0; column < head.length; column++)
        scatter(input[head[column]], from, batch, waiting * head.length + column, head.length, count);
      if (isRanked) {
        scatter(input[Register.rank], from, heights, waiting, 1, count);
        for (let at = waiting; at < waiting + count; at++) heights[at]++;
      }
      from += count;
      this.waiting = (waiting + count) % BATCH;
      if (this.waiting === 0) sink.flush(BATCH);
    }
    return EXHAUSTED;
  }
}
