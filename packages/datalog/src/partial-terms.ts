import { variablesIn } from "./lowering/variables.js";
import type { Argument, Atom, Literal, Program, Term, VariableId } from "./program.js";

/** Whether an integer that does not fit stops the evaluation, as it does where no word size is given. */
export function stopsAtOverflow({ wordSize, wraps }: Pick<Program, "wordSize" | "wraps">): boolean {
  return wordSize === undefined && !wraps;
}

/** Whether the term's own operator has operands for which it is undefined or, with `overflows`, does not fit. */
export function isPartial(term: Term | Argument, overflows: boolean): boolean {
  if (term.kind !== "operation") return false;
  const { operator, type } = term;
  if (operator === "to_float") return type === "symbol";
  if (operator === "to_number" || operator === "to_unsigned")
    return type === "symbol" || (overflows && type === "float");
  if (type === "float") return false;
  return operator === "/" || operator === "%" || (overflows && ["+", "-", "*", "^", "neg"].includes(operator));
}

/** The variables that stand for the terms which were written in an atom of `body`, or in its records. */
export function computedIn(atom: Atom, body: readonly Literal[]): VariableId[] {
  const within = variablesIn(atom.terms);
  for (const id of within)
    for (const it of body) if (it.kind === "record" && it.record === id) variablesIn(it.fields, within);
  return body.flatMap((it) => {
    const isName = it.kind === "equality" && it.implicit && !it.isCast && "operands" in it.right;
    return isName && it.left.kind === "variable" && within.has(it.left.id) ? [it.left.id] : [];
  });
}
