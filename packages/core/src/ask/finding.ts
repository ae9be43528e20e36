import type { Outcome } from "@backout/repair";
import type { Answer } from "../answer.js";
import type { Goal } from "../intent.js";

export interface Finding {
  readonly method: Answer["method"];
  readonly outcome: Outcome;
  /** What the outcome's indexes of goals stand for. */
  readonly goals?: readonly Goal[];
  /** Each trial behind it had the numbering of a plain run, and not just that of the start. */
  readonly isPlain?: boolean;
}
