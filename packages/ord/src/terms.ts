import type { Argument, Literal, Operation, Program, Rule, Term, TypeId } from "@backout/datalog/model";
import { hasOrd, termsOf } from "@backout/datalog/model";

export const SYMBOL: TypeId = 3;

/** The type of what a term takes `ord` of, if that is a symbol or a record. The `ord` of a number is the number. */
export function numberedType({ types, functors }: Program, rule: Rule, term: Term | Argument): TypeId | undefined {
  if (term.kind !== "operation" || term.operator !== "ord") return undefined;
  if (term.type === "symbol") return SYMBOL;
  const [operand] = term.operands;
  let type: TypeId | undefined;
  if (operand.kind === "variable") type = rule.variables[operand.id].type;
  else if (operand.kind === "call") type = functors[operand.functor].result;
  return type !== undefined && "name" in types[type] ? type : undefined;
}

/** A term with all that is in it. */
export function subterms(term: Term | Argument): (Term | Argument)[] {
  return "operands" in term ? [term, ...term.operands.flatMap(subterms)] : [term];
}

/** The `ord`s of symbols and records in these terms. */
export function ordsIn(program: Program, rule: Rule, terms: readonly (Term | Argument)[]): Operation[] {
  return terms.flatMap(subterms).filter((term): term is Operation => numberedType(program, rule, term) !== undefined);
}

/** Those of a literal, and of an aggregate's value and body at any depth. */
export function termsWithin(literal: Literal): readonly (Term | Argument)[] {
  if (literal.kind !== "aggregate") return termsOf(literal);
  return [...(literal.value ? [literal.value] : []), ...literal.body.flatMap(termsWithin)];
}

export function usesOrd(program: Program, rule: Rule): boolean {
  return hasOrd(rule) && ordsIn(program, rule, rule.body.flatMap(termsWithin)).length > 0;
}

/** The rules and subsumptions that take `ord` of a symbol or a record. */
export function rulesWithOrd(program: Program): Rule[] {
  return [...program.rules, ...program.subsumptions].filter((rule) => usesOrd(program, rule));
}
