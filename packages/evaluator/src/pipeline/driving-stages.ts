import type { Relation } from "@backout/store";
import type { Frame } from "../compile/frame.js";
import { gather, memory } from "./cells.js";
import { Register, type StageLayout } from "./layout.js";
import { EXHAUSTED, Stage } from "./stage.js";

/** Gives the frame's driving rows; of a grouped plan, the first of each group. */
export class DriverStage extends Stage {
  private readonly work: StageLayout<"driver">["work"];
  private pick = 0;

  constructor(layout: StageLayout<"driver">, at: number, registerCount: number) {
    super(layout, at, registerCount);
    this.work = layout.work;
  }

  override open(frame: Frame, input: Int32Array, count: number): void {
    super.open(frame, input, count);
    this.pick = frame.from;
  }

  next(frame: Frame): number {
    const { cells, width } = memory;
    const { work, pairs, places } = this;
    const { picks, groupEnds, to } = frame;
    let count = 0;
    let { pick } = this;
    if (pick >= to) return EXHAUSTED;
    for (; pick < to && count < width; pick = work.isGrouped ? groupEnds[pick] : pick + 1) {
      cells[pairs + count] = pick;
      cells[pairs + width + count++] = picks[pick];
    }
    this.pick = pick;
    if (!work.isRanged) gather(frame.rows, pairs + width, pairs + width, count);
    count = this.keepMatching(work, frame.driver as Relation, count);
    this.carryOn(count, false);
    this.bind(work, frame.driver as Relation, count);
    places[Register.pick] = pairs;
    return count;
  }
}

/** Gives each binding once for every row of its group, and binds what the stages before did not read. */
export class MembersStage extends Stage {
  private readonly work: StageLayout<"members">["work"];
  private binding = 0;
  /** Of that binding's members, so many have been given. */
  private given = 0;

  constructor(layout: StageLayout<"members">, at: number, registerCount: number) {
    super(layout, at, registerCount);
    this.work = layout.work;
  }

  override open(frame: Frame, input: Int32Array, count: number): void {
    super.open(frame, input, count);
    this.binding = this.given = 0;
  }

  next(frame: Frame): number {
    const { cells, width } = memory;
    const { work, pairs } = this;
    const { picks, groupEnds, to } = frame;
    const firsts = this.input[Register.pick];
    let { binding, given } = this;
    let count = 0;
    if (binding === this.count) return EXHAUSTED;
    for (; binding < this.count && count < width; binding++, given = 0) {
      const first = cells[firsts + binding];
      const size = Math.min(to, groupEnds[first]) - first;
      for (const end = Math.min(size, given + width - count); given < end; given++) {
        cells[pairs + count] = binding;
        cells[pairs + width + count++] = picks[first + given];
      }
      if (given < size) break;
    }
    this.binding = binding;
    this.given = given;
    this.visits += count;
    if (!work.isRanged) gather(frame.rows, pairs + width, pairs + width, count);
    this.carryOn(count, false);
    this.bind(work, frame.driver as Relation, count);
    return count;
  }
}
