import type { StateBits } from "./state.js";

/** Stands behind a relation that would be too large to store. The relation has only the rows that someone has asked about. */
export interface View {
  /** Gives the relation every tuple that matches, in any state, with its state bits as they are now. */
  expose(values: readonly (number | undefined)[]): void;
  /** As `expose`, for the tuples that one state has and another lacks. */
  exposeDifference(state: StateBits, without: StateBits): void;
  count(state: StateBits): number;
}
