import type { Wiring } from "../compile/source.js";

/** Registers that stand for no variable. Those of the constants follow, then those of variables and anchors. */
export const Register = {
  /** The greatest rank among the premises so far. */
  rank: 0,
  /** The driving row's place among the picks. */
  pick: 1,
  firstConstant: 2,
} as const;

/** How a stage tells and takes rows. The lists are of pairs. */
export interface Pattern {
  /** A column, and the register that it must equal. */
  readonly tests: readonly number[];
  /** Two columns that must be equal. */
  readonly twins: readonly number[];
  /** A column, and the register that takes its value. */
  readonly binds: readonly number[];
  readonly countsRank: boolean;
}

export type Work =
  | ({ readonly kind: "driver"; readonly isRanged: boolean; readonly isGrouped: boolean } & Pattern)
  /** The rows of each binding's group of driving rows. */
  | ({ readonly kind: "members"; readonly isRanged: boolean } & Pattern)
  | ({
      readonly kind: "lookup";
      readonly operand: number;
      readonly path: "row" | "index" | "seek" | "scan" | "split";
      /** The registers to look up. For a whole row, -1 stands for the column's only value. */
      readonly key: readonly number[];
      readonly state: "positive" | "negative" | "any";
      /** Its place among the counted loops, or -1. */
      readonly counter: number;
    } & Pattern)
  /** Generated code for some tests and terms. See `generatePiece`. */
  | {
      readonly kind: "piece";
      readonly source: string;
      readonly reads: readonly number[];
      readonly writes: readonly number[];
    }
  /** Lets the bindings on to `after` for which the stages before that find a match, or find none. */
  | { readonly kind: "exists"; readonly isNegated: boolean; readonly anchor: number; readonly after: number }
  | { readonly kind: "found" }
  | { readonly kind: "tuples"; readonly head: readonly number[]; readonly isRanked: boolean };

export interface StageLayout<Kind extends Work["kind"] = Work["kind"]> {
  readonly work: Work & { readonly kind: Kind };
  /** The stage of the innermost `exists` that this is a part of, or -1. */
  readonly within: number;
  /** The registers that later stages read. */
  readonly live: readonly number[];
  /** Where its cells start: `OWN_VECTORS` for itself, and then one for each live register. */
  readonly start: number;
}

export const OWN_VECTORS = 3;

/** A plan as stages for a `Pipeline`. It is plain data, so it can go to another thread. */
export interface Layout extends Wiring {
  readonly stages: readonly StageLayout[];
  readonly registerCount: number;
  /** So many of the constants have a register. The others are the pieces'. */
  readonly constantCount: number;
  readonly cellCount: number;
}
