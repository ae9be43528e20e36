import type { RelationId } from "@backout/datalog/model";
import type { View } from "../compile/frame.js";
import type { Journal } from "../evaluate/journal.js";
import type { Delta } from "../revision.js";

/** How the earlier strata differ between two views: between their positive states, and between their negative ones. */
export interface Differences {
  readonly from: View;
  readonly to: View;
  readonly positive: ReadonlyMap<RelationId, Delta>;
  readonly negative: ReadonlyMap<RelationId, Delta>;
}

/** A move from one view to another. `to.positive` is the state that is written, and starts as a copy of `from.positive`. */
export interface Transition extends Differences {
  readonly journal: Journal;
  /**
   * `least` keeps each rank the height of the row's lowest proof, and `founded` keeps only the invariant of `Pass`.
   * `spent` uses the ranks up: the rows are right, but the ranks must be put back before any further transition.
   * `ignored` writes none, and suits only a transition that removes nothing.
   */
  readonly ranks: "least" | "founded" | "spent" | "ignored";
}
