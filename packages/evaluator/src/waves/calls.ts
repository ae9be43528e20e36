import { Relation } from "@backout/store";
import { Frame } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import type { Shared } from "../join/shared.js";
import type { WaveSink } from "../join/stretch.js";
import { JoinCall } from "./join-call.js";

const MOST_LENGTH = 1 << 20;

/** Makes calls, each with a frame of its own. Their picks share some long arrays: one for each would keep V8 collecting garbage. */
export class Calls {
  private ints = new Int32Array(0);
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
    const rows = join.runsFor(frame);
    if (rows === 0) return undefined;
    const own = new Frame().see(frame);
    own.driver = frame.driver;
    own.rows = frame.rows;
    own.heights = frame.heights;
    own.roundStarts = frame.roundStarts;
    own.roundEnds = frame.roundEnds;
    if (join.query.driver) {
      own.picks = this.room(rows);
      own.picks.set(frame.picks.subarray(0, rows));
      own.groupEnds = this.room(rows);
    }
    return new JoinCall(this.shared, join, own, sink, rows);
  }

  /** All calls so far have ended. */
  reclaim(): void {
    this.used = 0;
  }

  private room(length: number): Int32Array {
    if (this.used + length > this.ints.length) {
      this.ints = new Int32Array(Math.max(length, Math.min(MOST_LENGTH, 4 * this.ints.length + 1024)));
      this.used = 0;
    }
    this.used += length;
    return this.ints.subarray(this.used - length, this.used);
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
