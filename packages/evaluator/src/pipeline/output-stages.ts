import { BATCH, type Relation } from "@backout/store";
import type { Frame, Sink } from "../compile/frame.js";
import { eachOf, firstOf, memory, scatter } from "./cells.js";
import { Register, type StageLayout } from "./layout.js";
import type { ExistsStage } from "./other-stages.js";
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

/** Lowers the driving rows' heights. A row has found enough once its height is no more than its rank. */
export class HeightStage extends Stage {
  private readonly work: StageLayout<"height">["work"];

  constructor(
    layout: StageLayout<"height">,
    at: number,
    registerCount: number,
    private readonly within: ExistsStage,
  ) {
    super(layout, at, registerCount);
    this.work = layout.work;
  }

  next({ heights, rows, driver }: Frame): number {
    const { cells } = memory;
    const { input, within } = this;
    const { isRanged, hasRanks } = this.work;
    const [ranks, positions, anchors] = [input[Register.rank], input[Register.position], input[within.anchor]];
    const own = (driver as Relation).rank;
    for (let at = 0; at < this.count; at++) {
      const rank = cells[firstOf(ranks) + (at & eachOf(ranks))];
      const position = cells[positions + at];
      if (rank + 1 < heights[position]) heights[position] = rank + 1;
      if (!hasRanks || rank < own[isRanged ? position : rows[position]]) cells[within.found + cells[anchors + at]] = 1;
    }
    return EXHAUSTED;
  }
}
