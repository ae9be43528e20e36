import type {
  Aggregate,
  Argument,
  Atom,
  Comparison,
  Equality,
  Negation,
  NumericType,
  Range,
  RecordPattern,
  RelationId,
  Term,
  VariableId,
} from "@backout/datalog/model";

/** A query with its literals put in order and its access paths chosen: all that code generation reads. */
export interface Plan extends QueryShape {
  readonly steps: readonly Step[];
  /**
   * Columns of the driving rows, outside of which the steps read nothing. The caller puts the rows that agree on them
   * together, and the steps run once for each such group.
   */
  readonly groupedBy?: readonly number[];
  /** Columns by which the caller sorts the driving rows, which changes no result. If it lists none, they are those of the first lookup. */
  readonly sortedBy?: readonly number[];
}

/** What a query is given, which rows it sees, and what it gives. */
export interface QueryShape {
  /** Rows that the caller lists. Each is matched against `terms`, whatever its state. */
  readonly driver?: Driver;
  /** Variables whose values the caller gives. */
  readonly parameters: readonly VariableId[];
  /** The relations of the head's stratum, if it is recursive. Only their ranks count. */
  readonly own: readonly RelationId[];
  /** Which rows' state bits are tested. While a stratum is first evaluated, every row holds. */
  readonly checks: "none" | "all" | "lower";
  /** Gives only the first match, per driving row, whose ranks are all below that row's. */
  readonly founded?: boolean;
  /** The first atom of the body must not match the driving row itself. */
  readonly isIrreflexive?: boolean;
  /** Variables whose values the frame's `recall` lists for each driving row. */
  readonly recalled?: readonly VariableId[];
  readonly output: Output;
}

export interface Driver {
  /** `premise`: an atom of the body, so its rank counts. `head`: the tuple to derive. `hint`: it only binds. */
  readonly role: "premise" | "head" | "hint";
  /** Absent where the rows are those of a scratch relation. */
  readonly relation?: RelationId;
  readonly terms: readonly Argument[];
  /** The caller gives a range of rows, not a list. */
  readonly ranged?: boolean;
}

export type Output =
  /** Tuples to a sink, each with its derivation's height if `ranked`. One tuple may come many times. */
  | { readonly kind: "tuples"; readonly terms: readonly Argument[]; readonly ranked: boolean }
  /** Per driving row, the least height of a derivation, or any that is at most the row's rank. */
  | { readonly kind: "height" }
  /** Per match, one value. With `extreme`, those that cannot be that `min` or `max` may be left out. */
  | {
      readonly kind: "values";
      readonly value: Term;
      readonly extreme?: Extreme;
    }
  /**
   * Per match: the driving row's position (or `value`), how many int32s follow, and the premises in doubt. A tuple is
   * `2 * relation + negated, row`; an aggregate is `-1 - id, result, ...keys`.
   *
   * With `sharesParts`, the matches of an `exists` may be given once for all that rest on them, as a **part**. Each then has
   * `-1 - id` for its position, and the part is the premise `2 * PART, id`.
   */
  | { readonly kind: "premises"; readonly value?: Term; readonly extreme?: Extreme; readonly sharesParts?: boolean }
  /** Per match: the driving row's position, then the value of each of `variables`, then the row of each of `atoms`. */
  | { readonly kind: "bindings"; readonly variables: readonly VariableId[]; readonly atoms: readonly number[] };

/** In the place of a premise's relation. */
export const PART = -(2 ** 30);

interface Extreme {
  readonly operator: "min" | "max";
  readonly type: NumericType;
}

export type Step =
  | {
      readonly kind: "join";
      readonly atom: Atom;
      /** The atom's index in the query's body. */
      readonly literal: number;
      readonly access: Access;
      /** Nothing reads what the atom binds, so one match is as good as all. */
      readonly once: boolean;
      /** Sees only the rows from before the last round. */
      readonly old: boolean;
      readonly guard?: Guard;
    }
  | { readonly kind: "absent"; readonly atom: Negation; readonly access: Access }
  | {
      readonly kind: "bind";
      readonly variable: VariableId;
      readonly term: Term;
      /** The variable is what has `term` as its `ord`, in this numbering. */
      readonly numbering?: Term;
    }
  | { readonly kind: "test"; readonly test: Equality | Comparison }
  | { readonly kind: "pack" | "unpack"; readonly pattern: RecordPattern }
  | { readonly kind: "range"; readonly range: Range }
  | { readonly kind: "aggregate"; readonly aggregate: Aggregate }
  /** Nothing later reads any other variable, so it stops a binding that repeats the key, unless that has a lower rank. */
  | { readonly kind: "distinct"; readonly key: readonly VariableId[] }
  /** Passes if `steps` have a match. They read only the key and bind nothing for later, so they run once for each key. */
  | { readonly kind: "exists"; readonly key: readonly VariableId[]; readonly steps: readonly Step[] }
  /** The last step. Its branches are orders of the same literals, and a binding takes that whose first index has the fewest rows. */
  | { readonly kind: "fork"; readonly branches: readonly (readonly Step[])[] };

export function isProjection({ kind }: Step): boolean {
  return kind === "distinct" || kind === "exists";
}

/** With those within them. */
export function allSteps(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => [
    step,
    ...(step.kind === "exists" ? allSteps(step.steps) : step.kind === "fork" ? step.branches.flatMap(allSteps) : []),
  ]);
}

/** Skips the rows of an index whose value in `own` is not in a later atom's column. It saves time, and changes no result. */
export interface Guard {
  readonly own: number;
  readonly relation: RelationId;
  readonly column: number;
}

export type Access =
  /** Reads every row, or those that the chains of the column `seek` give for the bound value. */
  | { readonly kind: "scan"; readonly seek?: number }
  /** Looks up the whole tuple, and takes the value of a column that is not bound to be the column's only one. */
  | { readonly kind: "row" }
  | { readonly kind: "index"; readonly key: readonly number[] }
  /** The rows of a key that lie within one or two windows. It may give others too, so the plan keeps its tests. */
  | {
      readonly kind: "ordered";
      readonly key: readonly number[];
      readonly windows: readonly Window[];
      /** The first window's measure is the value of a `min` or `max`, so no row that is worse than a match is needed. */
      readonly isExtreme: boolean;
    };

/** Limits on a number that a row alone gives. */
export interface Window {
  /** Its variables are the row's columns. */
  readonly measure: Term;
  readonly type: NumericType;
  /** The rows come from the greatest measure down. */
  readonly isDescending: boolean;
  readonly lower?: { readonly term: Term; readonly isStrict: boolean };
  readonly upper?: { readonly term: Term; readonly isStrict: boolean };
}

/** The column that an access finds its rows by, if it seeks. */
export function soughtColumn(access: Access): number | undefined {
  return access.kind === "scan" ? access.seek : undefined;
}

/** The columns by which an access finds its rows, so that they need no test. */
export function knownColumns(access: Access): readonly number[] {
  if (access.kind === "index") return access.key;
  const column = soughtColumn(access);
  return column === undefined ? [] : [column];
}
