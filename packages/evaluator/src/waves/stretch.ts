import type { Plan } from "@backout/protocol";
import type { Frame } from "../join/frame.js";
import type { Kernel } from "../join/kernel.js";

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
