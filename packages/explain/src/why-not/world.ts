import type { RelationId } from "@backout/datalog/model";
import type { Change } from "@backout/protocol";

export interface TrialOptions {
  /** `founded` where the state will be looked into, and not only asked for one tuple. */
  readonly ranks: "founded" | "spent";
  /** Numbers values for `ord` as a plain run on these facts does, and not as the state after the update has them. */
  readonly isPlain: boolean;
  /** Past so much of the engine's work, or so many new rows, the trial gives up. */
  readonly mostWork: number;
  readonly mostRows: number;
}

/** What the search for missing facts needs of a problem, beside its scene. */
export interface World {
  /** Whether the relation holds facts that a user can change. */
  isInput(holder: RelationId): boolean;
  /** Whether the program can be given symbols that no fact has. */
  readonly mayInvent: boolean;
  /** Whether a trial that `isPlain` may differ from one that is not. */
  readonly isNumbered: boolean;
  /**
   * Makes the state after the update, with these changes on top, the current one while it calls `look`. Gives `large` if that
   * state is more than the trial allows, and `refused` if the program fails on it.
   */
  trial<Result>(
    changes: readonly Change[],
    options: TrialOptions,
    look: () => Promise<Result>,
  ): Promise<Result | "large" | "refused">;
}
