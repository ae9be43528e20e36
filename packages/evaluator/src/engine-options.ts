import type { Diagnostic, RelationId } from "@backout/datalog/model";
import type { RuntimeHooks } from "./builtins/runtime.js";

export interface EngineOptions extends Omit<RuntimeHooks, "tick"> {
  readonly onWarning?: (warning: Diagnostic) => void;
  /** Evaluates only these relations and what they depend on. By default, all. */
  readonly relations?: readonly (string | RelationId)[];
  /** With `false` the evaluation keeps no ranks and origins, which saves time and memory. It allows no update, bounds or proof. */
  readonly expectsUpdates?: boolean;
  /** How many threads large joins may use, the calling one among them. It changes no result. By default, 1. */
  readonly threads?: number;
  /** @internal Leaves the pairs of an `eqrel` to a view of the store, where no rule or output needs them all. */
  readonly hasViews?: boolean;
}

export interface UpdateOptions {
  /**
   * By default a rank stays the height of its tuple's lowest proof, as a fresh evaluation gives it. The other two can be
   * much sooner. With `founded`, falling ranks still give a proof, but from then on not always the lowest. `spent` is for
   * a trial: the tuples are right, but no proof can be found, and no other update made, until the revision is toggled back.
   */
  readonly ranks?: "least" | "founded" | "spent";
  /** Gives up with a `RemovalsError` once one stratum has had more rows than this removed. */
  readonly mostRemovals?: number;
}

/** An update has passed its `mostRemovals`, and nothing has changed. */
export class RemovalsError extends Error {
  override readonly name = "RemovalsError";
}
