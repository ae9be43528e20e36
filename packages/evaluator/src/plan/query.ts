import type { Literal, Term, VariableId } from "@backout/datalog/model";
import type { Output, QueryShape } from "@backout/protocol";

/** A conjunction to match against the store. Evaluation, maintenance and provenance all ask in this form. */
export interface Query extends QueryShape {
  readonly body: readonly Literal[];
  /** Atoms of `own` relations before this index of `body` see only the rows from before the last round. */
  readonly oldBefore?: number;
}

type AnyTerm = Term | { readonly kind: "wildcard" };

export function someSubterm(term: AnyTerm, test: (term: AnyTerm) => boolean): boolean {
  return test(term) || ("operands" in term && term.operands.some((operand) => someSubterm(operand, test)));
}

export function variablesOfTerms(terms: readonly AnyTerm[]): VariableId[] {
  return terms.flatMap((term) =>
    term.kind === "variable" ? [term.id] : "operands" in term ? variablesOfTerms(term.operands) : [],
  );
}

/** The terms of a literal, but not those inside an aggregate. */
export function termsOf(literal: Literal): readonly AnyTerm[] {
  switch (literal.kind) {
    case "atom":
    case "negation":
      return literal.terms;
    case "equality":
    case "comparison":
      return [literal.left, literal.right];
    case "record":
      return [variable(literal.record), ...literal.fields];
    case "range":
      return [variable(literal.result), literal.from, literal.to, ...(literal.step ? [literal.step] : [])];
    case "aggregate":
      return [literal.result, ...literal.keys].map(variable);
  }
}

export function variablesOf(literal: Literal): VariableId[] {
  return variablesOfTerms(termsOf(literal));
}

export function variablesOfOutput(output: Output): readonly VariableId[] {
  if (output.kind === "tuples") return variablesOfTerms(output.terms);
  if (output.kind === "bindings") return output.variables;
  return output.kind !== "height" && output.value ? variablesOfTerms([output.value]) : [];
}

/** The literals of a body and of the aggregates in it, at any depth. */
export function literalsWithin(body: readonly Literal[]): Literal[] {
  return body.flatMap((literal) =>
    literal.kind === "aggregate" ? [literal, ...literalsWithin(literal.body)] : [literal],
  );
}

export function someTermWithin(body: readonly Literal[], test: (term: AnyTerm) => boolean): boolean {
  return literalsWithin(body).some((literal) => {
    const terms = literal.kind === "aggregate" && literal.value ? [literal.value] : termsOf(literal);
    return terms.some((term) => someSubterm(term, test));
  });
}

/** The column of the driving rows that gives a term its value, or -1. */
export function drivingColumn({ driver }: QueryShape, term: AnyTerm): number {
  return (
    driver?.terms.findIndex((own) => own.kind === "variable" && term.kind === "variable" && own.id === term.id) ?? -1
  );
}

export function isAutoinc(term: AnyTerm): boolean {
  return term.kind === "operation" && term.operator === "autoinc";
}

export function variable(id: VariableId): { kind: "variable"; id: VariableId } {
  return { kind: "variable", id };
}
