import { type Literal, type Rule, someTermWithin, type VariableId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { readyLiterals, variablesOf } from "@backout/evaluator/rules";
import { termNamedBy } from "./literal-text.js";

/** One literal of the source, with the implicit ones that name its terms. */
export interface Move {
  readonly literal: Literal;
  readonly literals: readonly Literal[];
}

/**
 * The literal to match next, in finding how far a body holds. Undefined if none of them can be matched.
 *
 * Literals are taken in source order, but a positive one whose variables all have values goes first, and an atom waits until it shares
 * a variable with those before it. So no query is a cross product that the rule does not have.
 */
export function nextMove(
  { program }: Engine,
  rule: Rule,
  remaining: readonly Literal[],
  bound: readonly VariableId[],
): Move | undefined {
  const wholes = remaining.map((literal): Move => ({ literal, literals: withTerms(rule, literal, remaining) }));
  const moves = wholes
    .filter(({ literal }) => !wholes.some((other) => other.literal !== literal && other.literals.includes(literal)))
    .map(({ literal, literals }): Move => ({ literal, literals: readyLiterals(literals, bound).ready }))
    .filter(({ literal, literals }) => literals.includes(literal));
  const isBound = (id: VariableId): boolean => bound.includes(id);
  const lateness = ({ literal, literals }: Move): number => {
    const variables = literals.flatMap(variablesOf);
    const named = termNamedBy(rule, literal);
    // A term of the head, which comes last in the body, is taken apart first.
    if (named !== undefined && isBound(named) && !variables.every(isBound)) return 0;
    // The numbering for `ord` never fails, and the terms need it.
    if (literal.kind === "atom" && program.relations[literal.relation].name === "@numbering") return -1;
    // The guard of a changed rule is to blame only if nothing else is.
    if ("relation" in literal && program.relations[literal.relation].name === "@rule") return 4;
    // A computed term may rely on the literals before it, as a division does on a test for 0.
    const isComputed = someTermWithin(literals, (term) => "operands" in term);
    // A negation keeps its place, since it tells more to see what it blocks.
    if (variables.every(isBound) && !isComputed && literal.kind !== "negation") return 1;
    return literal.kind !== "atom" || variables.some(isBound) ? 2 : 3;
  };
  if (moves.length > 0) return moves.reduce((first, move) => (lateness(move) < lateness(first) ? move : first));
  // Only one term of a literal is ready, as when the head gives the value of one of its terms.
  const [literal] = readyLiterals(remaining, bound).ready.filter((it) => readyLiterals([it], bound).ready.length > 0);
  return literal && { literal, literals: [literal] };
}

function withTerms(rule: Rule, literal: Literal, among: readonly Literal[]): Literal[] {
  const literals = new Set([literal]);
  for (const outer of literals) {
    const inner = variablesOf(outer).filter((id) => id !== termNamedBy(rule, outer));
    for (const other of among) if (inner.includes(termNamedBy(rule, other) ?? -1)) literals.add(other);
  }
  return [...literals];
}
