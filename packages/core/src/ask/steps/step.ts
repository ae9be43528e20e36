import type { Faults, Proposal, TupleGoal } from "@backout/protocol";
import type { Mix, Model, Relaxation } from "@backout/repair";

/** Why a step has not ended the search, which decides the steps that may follow. */
export interface Obstacle {
  /**
   * - `stuck`: no proof tree leads to an answer.
   * - `dear`: trying every mix is sooner than a slice.
   * - `large`: the slice has met a limit.
   * - `opaque`: derivations do not tell how the update acts.
   * - `unproven`: there is an answer, but nothing has bounded its cost.
   */
  readonly kind: "stuck" | "dear" | "large" | "opaque" | "unproven";
  /** Completes "… was used, because". */
  readonly reason: string;
}

/** The answers and the bound are in the search. A slice can tell more about them. */
export interface Done {
  readonly kind: "done";
  readonly accounts?: Pick<Proposal, "mixes" | "accounts"> & { readonly goals: readonly TupleGoal[] };
  readonly conflict?: { readonly goals: readonly TupleGoal[]; readonly isUnshrunk: boolean };
  /** A mix that passes whatever the order of derivation is. */
  readonly inEveryOrder?: readonly number[];
}

/** A model that gives nothing leaves the obstacle as it was. */
export type Step<Ending = Done | Obstacle | undefined> = Model<Faults, Ending>;

/** Slices that every answer passes, with what their goals stand for. */
export interface GoalSlices extends Relaxation<Faults> {
  goals(): readonly TupleGoal[];
  /** Whether only answers pass them. */
  isExact(): boolean;
  holdsInEveryOrder(mix: Mix): boolean | Promise<boolean>;
}

export const DONE: Done = { kind: "done" };

/** The trials of a slice's last answers may run on past the deadline for so long. */
export const GRACE_MILLISECONDS = 700;
