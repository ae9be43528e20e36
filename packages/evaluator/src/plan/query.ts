import type { Aggregate, Comparison, Literal, Operation, Term, VariableId } from "@backout/datalog/model";
import { termsOf } from "@backout/datalog/model";
import type { Output, QueryShape } from "./plan.js";

/** A conjunction to match against the store. Evaluation, maintenance and provenance all ask in this form. */
export interface Query extends QueryShape {
  readonly body: readonly Literal[];
  /** Atoms of `own` relations before this index of `body` see only the rows from before the last round. */
  readonly oldBefore?: number;
  /** It runs within a rule's join, and counts as a part of that. Any query for `values` does. */
  readonly isInner?: true;
}

/** A test that passes where an operation fails on its two sides, or on the left one if it has one operand. */
export interface Failing extends Comparison {
  readonly failing: {
    readonly operator: Operation["operator"] | "match";
    readonly type: Operation["type"];
    /** Whether a result that does not fit is a failure. */
    readonly overflows: boolean;
  };
}

/** Holds where the sum `unfit` does not fit in 32 bits. Its result is a key of `AggregateGroups.unfit`. */
export interface Unfit extends Aggregate {
  readonly unfit: Aggregate;
}

type AnyTerm = Term | { readonly kind: "wildcard" };

/** The planner asks for these all the time, and `flatMap` takes ten times as long as a loop. */
export function variablesOfTerms(terms: readonly AnyTerm[], found: VariableId[] = []): VariableId[] {
  for (const term of terms) {
    if (term.kind === "variable") found.push(term.id);
    else if ("operands" in term) variablesOfTerms(term.operands, found);
  }
  return found;
}

/** Those of an aggregate are its result and its keys. */
export function variablesOf(literal: Literal): VariableId[] {
  return literal.kind === "aggregate" ? [literal.result, ...literal.keys] : variablesOfTerms(termsOf(literal));
}

export function variablesOfOutput(output: Output): readonly VariableId[] {
  if (output.kind === "tuples") return variablesOfTerms(output.terms);
  if (output.kind === "bindings") return output.variables;
  return output.kind !== "height" && output.value ? variablesOfTerms([output.value]) : [];
}

/** The column of the driving rows that gives a term its value, or -1. */
export function drivingColumn({ driver }: QueryShape, term: AnyTerm): number {
  return (
    driver?.terms.findIndex((own) => own.kind === "variable" && term.kind === "variable" && own.id === term.id) ?? -1
  );
}

export function variable(id: VariableId): { kind: "variable"; id: VariableId } {
  return { kind: "variable", id };
}
