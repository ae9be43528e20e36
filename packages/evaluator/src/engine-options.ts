import type { Diagnostic, RelationId } from "@backout/datalog/model";
import type { StateBits } from "@backout/store";
import type { RuntimeHooks } from "./builtins/runtime.js";
import type { Contest } from "./maintain/ordered-bounds.js";
import type { Watched } from "./plan/comparisons.js";

export interface EngineOptions extends Omit<RuntimeHooks, "tick"> {
  readonly onWarning?: (warning: Diagnostic) => void;
  /** Evaluates only these relations and what they depend on. By default, all. */
  readonly relations?: readonly (string | RelationId)[];
  /** `false` spares the evaluation some notes that only make updates and proofs sooner. */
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

export interface BoundOptions {
  /**
   * A recursion that loses more rows than this from `must` becomes **loose**, and so does all that reads it: its `must`
   * is left empty. That never happens to what a negation or an aggregate depends on, so `may` is the same either way.
   */
  readonly mostLost?: number;
  /**
   * @internal Is filled with the strata in which a choice domain, subsumption or a size limit can turn a tuple away.
   * Without it, an update that reaches one of those constructs has no bounds.
   */
  readonly contests?: Contest[];
  /**
   * @internal A state that holds the result of another choice among the uncertain facts, which may be `State.may` itself. The
   * more it has that the current state lacks, the sooner the bounds come.
   */
  readonly widerEnd?: StateBits;
  /**
   * Tells which values of a column matter to the caller. With it, a count or a sum that is only compared gives one value
   * for each region of its range, which stands for the others there: in `may`, and in the slice.
   */
  readonly watched?: Watched;
}
