import type { PosedQuestion } from "./question.js";

/** Rules out every mix that flips all of `flipped` and none of `kept`, which are indexes of changes. */
export interface Nogood {
  readonly flipped: readonly number[];
  readonly kept: readonly number[];
  /** The goal that fails there, if that is the reason. */
  readonly goal?: number;
}

/** Asks `repair` for the cheapest mixes that meet the goals of all the slices. No engine is asked. */
export interface SolveRequest extends PosedQuestion {
  /** `slice` messages. Their goals are numbered through. */
  readonly slices: readonly Uint8Array[];
  readonly nogoods?: readonly Nogood[];
  /** Once a share of the time has passed, it may stop at any answer, so that the caller has one to fall back on. */
  readonly takesEarlyAnswer?: boolean;
}

/** What holds of the slices. Only a judge can make an answer of it. */
export interface Proposal {
  /** Cheapest first, and none containing another. */
  readonly mixes: readonly (readonly number[])[];
  /** Per mix and group of it, the goals that fail if that group alone is left out. */
  readonly accounts: readonly (readonly (readonly number[])[])[];
  /** No mix that meets the goals costs less. Infinite where there is none. */
  readonly lowerBound: number;
  /** Where there is none, as in an `Outcome`. */
  readonly conflict?: readonly number[];
  readonly conflictUnshrunk?: true;
  /** It has stopped at an early answer. */
  readonly isEarly?: boolean;
}
