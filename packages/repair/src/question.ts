import type { DerivationGraph, NodeId, TupleRef } from "@backout/protocol";

/**
 * Both verbs are one search. It starts at one end of the update and flips changes towards the other end until the goals
 * hold: a rollback starts after the update and undoes changes, a localization starts before it and applies them.
 */
export interface Question {
  readonly verb: "rollback" | "localize";
  /** Every change of the update is in exactly one group, and a group flips whole. */
  readonly groups: readonly Group[];
  /** Groups that no answer may hold. */
  readonly excluded?: readonly number[];
  /** Groups that every answer holds. They count towards its cost. */
  readonly forced?: readonly number[];
  /** How many answers to give, cheapest first, none containing another. One by default. */
  readonly alternatives?: number;
  /** When to settle for the best answer so far, on the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
  /** Is called many times a second. It can end the search by throwing, as where too much memory is in use. */
  readonly checkLimits?: () => void;
  readonly onProgress?: (progress: { readonly tests: number; readonly lowerBound: number }) => void;
}

export interface Group {
  /** Indexes into the update. */
  readonly changes: readonly number[];
  /** Positive and finite. */
  readonly cost: number;
}

/**
 * Flips exactly these changes from the starting end, on a real engine, and tells whether every goal holds then. It may
 * throw a `LimitError`.
 */
export type Check = (changes: readonly number[]) => Promise<boolean>;

/** A node of the slice that must hold, or must not. */
export interface Goal {
  readonly node: NodeId;
  readonly holds: boolean;
}

/** What the exact method reads: a graph that agrees with the engine on every subset of the update. */
export interface Slice {
  readonly graph: DerivationGraph;
  readonly goals: readonly Goal[];
}

/** What the paper's method asks of an engine. The far state is the end of the update that the search moves towards. */
export interface ProofSource {
  /**
   * Makes the state with exactly these changes flipped the current one, and gives what it gets wrong. `unwanted` tuples
   * hold now and not in the far state, and `missing` ones the other way round. `stuck` counts the broken goals that the
   * far state breaks too, about which no proof tree says anything.
   */
  moveTo(changes: readonly number[]): Promise<{ unwanted: TupleRef[]; missing: TupleRef[]; stuck: number }>;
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

/** Each answer lists groups, in ascending order, and has passed the engine's check. */
export type Outcome = { readonly tests: number } & (
  | {
      /** `minimum` says that `answers[0]` is proven cheapest. */
      readonly status: "minimum" | "verified";
      readonly answers: readonly (readonly number[])[];
      /** From the exact method: per answer and group of it, the goals that fail if that group alone is left out. */
      readonly accounts?: readonly (readonly (readonly number[])[])[];
      /** No answer costs less. */
      readonly lowerBound: number;
    }
  | {
      readonly status: "impossible";
      /** Indexes of goals that cannot hold together, though they can with any one left out. */
      readonly conflict: readonly number[];
      /** The deadline struck while the conflict was being shrunk: its goals conflict, but some may be spare. */
      readonly conflictUnshrunk?: true;
    }
  | {
      readonly status: "unknown";
      /** `stuck`: the method needs the far state to meet the goals, and it does not. */
      readonly reason: "time" | "stuck";
      readonly lowerBound: number;
    }
);
