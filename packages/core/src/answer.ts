import type { Change } from "./options.js";

/** A tuple of the intended output, as a line of a fault file has it; or a relation at which the state does not evaluate. */
export interface Fault {
  /** An `existing` tuple is unwanted, and a `missing` one is wanted. A `failing` relation stops on an error, and a `growing` one outgrows the budget. */
  readonly kind: "existing" | "missing" | "failing" | "growing";
  readonly tuple: string;
  /** For those two: the error, or what has grown and how far. Their `tuple` has only wildcards. */
  readonly reason?: string;
  /** What else may be done about it than to roll back. An answer has this among its notes. */
  readonly mend?: string;
  /** The state before the update gets it wrong as well. */
  readonly wasWrongBefore: boolean;
  /** @internal The same in every mix of the source that has the fault, wherever its file and line are there. */
  readonly origin?: string;
}

/** Changes that are rolled back, or applied, together. */
export interface Group<Own = Change> {
  /** A change that has no label is a group of its own, and its text is the label. */
  readonly label: string;
  readonly cost: number;
  readonly changes: readonly Own[];
  /** The intended tuples for whose sake the group is in the answer: without it alone, the answer fails on these. */
  readonly accountsFor: FaultList;
  /**
   * Under git, what goes wrong without it alone, if not the output: the source does not `build`, the command of `verify` fails,
   * a revert has a `conflict`, or a line would `name` a file that is gone.
   */
  readonly neededFor?: "build" | "verify" | "conflict" | "name";
  /** `accountsFor` has the faults of the whole answer that no group can be shown to account for by itself. */
  readonly isJoint?: boolean;
}

/** What a search may choose from. */
export interface Choices {
  /** `followers` are groups of their own, which have no effect once this one is in an answer. That then lists them with it. */
  readonly groups: readonly (Pick<Group, "label" | "cost" | "changes"> & { readonly followers: readonly Change[] })[];
  /** By their indexes, the groups that no answer has, and those that every answer has. */
  readonly excluded: readonly number[];
  readonly forced: readonly number[];
}

/** The first thousand, and how many there are. */
export interface FaultList {
  readonly count: number;
  readonly faults: readonly Fault[];
  /** Under git: how many tuples are no faults of `noNew` or `noLost`, since they have only moved with their file or line. */
  readonly moved?: number;
}

/** A part of the update that the engine has confirmed to be a rollback, or a localization. */
export interface Suggestion<Own = Change> {
  /** In the update's order, and as they stand in it: in a rollback, an `insert` is to be undone. */
  readonly changes: readonly Own[];
  readonly groups: readonly Group<Own>[];
  readonly cost: number;
}

/** With the status `impossible` or `unknown`, it has no changes. `Own` is their kind: by default, rules and facts. */
export interface Answer<Own = Change> extends Suggestion<Own> {
  readonly verb: "rollback" | "localize";
  /** `minimum` is proven cheapest, `verified` is not, `impossible` is proven, and `unknown` means that a limit struck. */
  readonly status: "minimum" | "verified" | "impossible" | "unknown";
  /** The method that gave the answer. Where the one asked for does not apply, a note says why. */
  readonly method: "exact" | "paper" | "ddmin";
  /** No answer costs less. */
  readonly lowerBound: number;
  /** Every answer that was found, this one first. */
  readonly alternatives: readonly Suggestion<Own>[];
  /** What the state after the update gets wrong. */
  readonly faults: FaultList;
  /** For `impossible`: intended tuples that cannot hold together, though they can with any one left out. */
  readonly conflict: readonly Fault[];
  /** What a change is called, and how many the whole update has. An edited clause is one. */
  readonly unit: "change" | "line" | "hunk" | "file" | "commit";
  readonly changeCount: number;
  /** Whether changes were labelled. */
  readonly isGrouped: boolean;
  readonly notes: readonly string[];
  /** How many parts of the update were tried on the engine. */
  readonly tests: number;
  /** For all the work after both states exist. */
  readonly seconds: number;
}
