import type { Choices, DerivationGraph, Mistakes, Proposal, SolveRequest, TupleRef } from "@backout/protocol";

export type { Goal, Group, Outcome, Slice } from "@backout/protocol";

/**
 * Both verbs are one search. It starts at one end of the update and flips changes towards the other end until the goals
 * hold: a rollback starts after the update and undoes changes, a localization starts before it and applies them.
 */
export interface Question extends Choices {
  /** When to settle for the best answer so far, on the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
  /** Is called many times a second. It can end the search by throwing, as where too much memory is in use. */
  readonly checkLimits?: (next?: "highs") => void;
  readonly onProgress?: (progress: { readonly tests: number; readonly lowerBound: number }) => void;
}

/**
 * Flips exactly these changes from the starting end, on a real engine, and tells whether every goal holds then. It may
 * throw a `LimitError`.
 */
export type Check = (changes: readonly number[]) => Promise<boolean>;

/** The calls of this package's port. */
export interface Solver {
  solve(request: SolveRequest): Promise<Proposal>;
}

/** What a thread has over the work that it asks for. */
export type Oversight = Pick<Question, "signal" | "checkLimits"> & { readonly onBound?: (lowerBound: number) => void };

/** What the paper's method asks of an engine. The far state is the end of the update that the search moves towards. */
export interface ProofSource {
  /**
   * Makes the state with exactly these changes flipped the current one, and gives what it gets wrong.
   */
  moveTo(changes: readonly number[]): Promise<Mistakes>;
  /**
   * All derivations of these tuples in the current state, without the premises that the far state shares. The tuples
   * are the first nodes. A negated premise is a leaf: a tuple that only the far state has.
   */
  allProofs(tuples: readonly TupleRef[]): Promise<DerivationGraph>;
  /**
   * One proof tree for each of these tuples in the far state, without the premises that the current state shares. A
   * negated premise is a leaf: a tuple that only the current state has.
   */
  oneProof(tuples: readonly TupleRef[]): Promise<DerivationGraph>;
}
