import type { Atom, Literal, NumericType, Term, VariableId } from "@backout/datalog/model";
import { someSubterm } from "@backout/datalog/model";
import type { Output, Window } from "./plan.js";
import { variablesOfTerms } from "./query.js";
import { type IsBound, isCheap } from "./readiness.js";

/** By `TypeId`. */
export const NUMERIC: readonly NumericType[] = ["number", "unsigned", "float"];

/**
 * What the inequalities among `literals` say of the rows of an atom that is matched next: the best two windows, and
 * whether the first is on the value of a `min` or `max`.
 */
export function windowsOn(
  atom: Atom,
  literals: readonly Literal[],
  isBound: IsBound,
  output: Output,
): { windows: Window[]; isExtreme: boolean } {
  const windows = new Map<string, Window>();
  const measureOf = (term: Term): Term | undefined => {
    const measure = overColumns(term, atom, literals, isBound, []);
    return measure && variablesOfTerms([measure]).length > 0 && isCheap(measure) ? measure : undefined;
  };
  for (const literal of literals) {
    if (literal.kind !== "comparison" || !/^[<>]/.test(literal.operator) || literal.type >= NUMERIC.length) continue;
    for (const [own, term] of [
      [literal.left, literal.right],
      [literal.right, literal.left],
    ]) {
      const measure = isCheap(term) && variablesOfTerms([term]).every(isBound) ? measureOf(own) : undefined;
      if (measure === undefined) continue;
      const [type, name] = [NUMERIC[literal.type], `${JSON.stringify(measure)} ${literal.type}`];
      const side = literal.operator.startsWith("<") === (own === literal.left) ? "upper" : "lower";
      const limit = { term, isStrict: literal.operator.length === 1 };
      windows.set(name, { measure, type, isDescending: false, ...windows.get(name), [side]: limit });
    }
  }
  const extreme = "extreme" in output ? output.extreme : undefined;
  const value = extreme && "value" in output && output.value && JSON.stringify(measureOf(output.value));
  const isValue = (window: Window): boolean =>
    JSON.stringify(window.measure) === value && window.type === extreme?.type;
  const merit = (window: Window): number => (isValue(window) ? 2 : Number(Boolean(window.lower && window.upper)));
  const [first, ...others] = [...windows.values()].sort((a, b) => merit(b) - merit(a));
  if (first === undefined) return { windows: [], isExtreme: false };
  // A loop that needs one match starts at the far end, where a best row is.
  const isDescending = isValue(first) ? extreme?.operator === "max" : first.upper === undefined;
  return { windows: [{ ...first, isDescending }, ...others.slice(0, 1)], isExtreme: isValue(first) };
}

/** The term with the atom's columns for variables, if it has only those that the atom binds, or that are defined by them. */
function overColumns(
  term: Term,
  atom: Atom,
  literals: readonly Literal[],
  isBound: IsBound,
  opened: readonly VariableId[],
): Term | undefined {
  if ("operands" in term) {
    const operands = term.operands.map((operand) => overColumns(operand, atom, literals, isBound, opened));
    return operands.every((operand) => operand !== undefined) ? { ...term, operands } : undefined;
  }
  if (term.kind !== "variable") return term;
  if (isBound(term.id) || opened.includes(term.id)) return undefined;
  const isSame = (other: Term | { kind: "wildcard" }): boolean => other.kind === "variable" && other.id === term.id;
  const column = atom.terms.findIndex(isSame);
  if (column >= 0) return { kind: "variable", id: column };
  for (const literal of literals) {
    if (literal.kind !== "equality" || isSame(literal.left) === isSame(literal.right)) continue;
    const definition = isSame(literal.left) ? literal.right : literal.left;
    if (!someSubterm(definition, isSame)) return overColumns(definition, atom, literals, isBound, [...opened, term.id]);
  }
  return undefined;
}
