import type { Outcome } from "@backout/repair";
import type { Answer } from "../answer.js";
import type { Goal } from "../intent.js";

/** What a step claims. Only `status.ts` makes an answer of it. */
export interface Finding {
  readonly method: Answer["method"];
  readonly outcome: Outcome;
  /** What the outcome's indexes of goals stand for. */
  readonly goals?: readonly Goal[];
  /** Its slice shows that the first answer works whatever the order of derivation is. */
  readonly holdsInEveryOrder?: boolean;
}

/** Why a step has no finding, which decides the steps that may follow. */
export interface Obstacle {
  /**
   * - `stuck`: no proof tree leads to an answer.
   * - `loose`: the bounds have no `must` for a goal.
   * - `contested`: a choice domain, subsumption or a size limit can turn a tuple away.
   * - `large`: the slice has met a limit.
   * - `opaque`: derivations do not tell how the update acts.
   */
  readonly kind: "stuck" | "loose" | "contested" | "large" | "opaque";
  /** Completes "… was used, because". */
  readonly reason: string;
}
