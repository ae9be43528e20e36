import type { RelationId } from "@backout/datalog/model";

/** A value, the wildcard, or a record that has a wildcard somewhere inside. */
export type PatternPart = number | undefined | RecordPattern;
/** The fields of such a record. A branch has its index first. */
export type RecordPattern = readonly PatternPart[];

/** A tuple in which an undefined value is the wildcard. */
export interface TuplePattern {
  readonly relation: RelationId;
  readonly values: readonly (number | undefined)[];
  /** By column, a record or a branch that has a wildcard inside. Such a column's value is undefined. */
  readonly shapes?: readonly (RecordPattern | undefined)[];
}

/** One part of an intended output. `holds` tells whether its tuples are wanted. */
export type Demand = {
  readonly relation: RelationId;
  readonly holds: boolean;
} /** Some tuple that matches must hold, or none may. */ & (
  | ({ readonly kind: "pattern" } & TuplePattern)
  /** All that the state before has must hold, or nothing else may, apart from the rows in `except`. */
  | { readonly kind: "before"; readonly except?: readonly number[] }
  | { readonly kind: "row"; readonly row: number }
);

/** A demand on one row, or for some row that matches a pattern. */
export type TupleGoal = Demand & { readonly kind: "row" | "pattern" };

/** Some of the goals that a state breaks, and how many those are. */
export interface Faults {
  readonly count: number;
  /** Pairs: twice a relation, plus 1 if the row is wanted, and the row; or -1, and the index of a demand that is a pattern. */
  readonly goals: Int32Array;
}

export function packGoals(goals: readonly TupleGoal[], demands: readonly Demand[]): Int32Array {
  const placeOf = new Map(goals.some(({ kind }) => kind === "pattern") ? demands.map((it, at) => [it, at]) : []);
  const pairs = new Int32Array(2 * goals.length);
  for (let at = 0; at < goals.length; at++) {
    const it = goals[at];
    pairs[2 * at] = it.kind === "row" ? 2 * it.relation + Number(it.holds) : -1;
    pairs[2 * at + 1] = it.kind === "row" ? it.row : (placeOf.get(it) ?? -1);
  }
  return pairs;
}

export function unpackGoals(pairs: Int32Array, demands: readonly Demand[]): TupleGoal[] {
  return Array.from({ length: pairs.length / 2 }, (_, at): TupleGoal => {
    const [kind, row] = [pairs[2 * at], pairs[2 * at + 1]];
    return kind < 0 ? (demands[row] as TupleGoal) : { kind: "row", relation: kind >> 1, holds: (kind & 1) === 1, row };
  });
}
