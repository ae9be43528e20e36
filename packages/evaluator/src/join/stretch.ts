import type { Relation, StateBits } from "@backout/store";
import type { Origins } from "../access/origins.js";
import type { Frame, Sink } from "../compile/frame.js";
import type { Plan } from "../plan/plan.js";
import type { Kernel } from "./kernel.js";

/** A sink whose tuples can be handed to it later. */
export interface WaveSink extends Sink {
  readonly relation: Relation;
  /** Has the rows of the tuples that it is given marked. */
  readonly origins?: Origins | undefined;
  /**
   * Is there if the sink has no use for heights, nor for a tuple that it has been given before. One whose row is in one of these
   * states, or with 0 in any, then needs no more than its mark.
   */
  readonly known?: StateBits | undefined;
  /** Is there if all that it does is to append the new tuples, with this rank. */
  readonly appendedRank?: number | undefined;
  /** As `flush`, for a batch from elsewhere, which it may use up. It counts nothing on the watch. */
  add(batch: Int32Array, count: number, heights: Int32Array): void;
}

/** The driving rows that a call of a join takes in one wave, cut into chunks. */
export interface Stretch {
  readonly plan: Plan;
  readonly kernel: Kernel;
  readonly frame: Frame;
  /** Chunk `c` is from `bounds[c]` up to `bounds[c + 1]`, as the kernel takes `Frame.from` and `Frame.to`. */
  readonly bounds: readonly number[];
  /** The stretch is cut after the chunk that passes one of these, and the next wave takes the rest. */
  readonly spareVisits: number;
  readonly spareWork: number;
}
