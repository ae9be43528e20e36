import { Relation } from "@backout/store";
import { growInts, powerOfTwoFor, sharedInts } from "@backout/store/memory";
import { Frame } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import type { Shared } from "../join/shared.js";
import type { WaveSink } from "../join/stretch.js";
import { JoinCall } from "./join-call.js";

/** Makes calls, each with a frame of its own. Their picks share one array: one for each would be garbage that V8 is slow to free. */
export class Calls {
  private ints = sharedInts(0);
  private used = 0;

  constructor(private readonly shared: Shared) {}

  /** Makes each call only when a wave asks for it. */
  *each<Item>(items: Iterable<Item>, callOf: (item: Item) => JoinCall | undefined): Generator<JoinCall> {
    for (const item of items) {
      const call = callOf(item);
      if (call) yield call;
    }
  }

  /** Filters the frame's driving rows. Undefined if none passes. A join that gives heights needs no sink. */
  of(join: Join, frame: Frame, sink: WaveSink = noTuples()): JoinCall | undefined {
    const { picks } = frame;
    const isDriven = join.query.driver !== undefined;
    if (isDriven) frame.picks = this.room(2 * (frame.to - frame.from));
    const rows = join.runsFor(frame);
    frame.picks = picks;
    if (rows === 0) return undefined;
    const own = new Frame().see(frame);
    own.driver = frame.driver;
    own.rows = frame.rows;
    own.heights = frame.heights;
    own.roundStarts = frame.roundStarts;
    own.roundEnds = frame.roundEnds;
    if (isDriven) this.place(own, rows);
    return new JoinCall(this.shared, join, own, sink, rows);
  }

  /** All other calls so far have ended. These are in the order in which they were made. */
  keepOnly(calls: readonly JoinCall[]): void {
    if (this.used < 4 * calls.reduce((sum, { frame }) => sum + frame.picks.length, 0)) return;
    this.used = 0;
    for (const { frame } of calls) {
      const { picks, groupEnds } = frame;
      this.place(frame, picks.length);
      frame.picks.set(picks);
      frame.groupEnds.set(groupEnds);
    }
  }

  private place(frame: Frame, rows: number): void {
    frame.picks = this.ints.subarray(this.used, this.used + rows);
    frame.groupEnds = this.ints.subarray(this.used + rows, this.used + 2 * rows);
    this.used += 2 * rows;
  }

  /** What is not in use, and at least so much. */
  private room(length: number): Int32Array {
    if (this.used + length > this.ints.length) this.ints = growInts(this.ints, powerOfTwoFor(this.used + length));
    return this.ints.subarray(this.used);
  }
}

let none: WaveSink | undefined;

function noTuples(): WaveSink {
  const refuse = (): never => {
    throw new Error("a join with no sink has derived a tuple");
  };
  none ??= {
    relation: new Relation(0),
    batch: new Int32Array(0),
    heights: new Int32Array(0),
    add: refuse,
    flush: refuse,
  };
  return none;
}
