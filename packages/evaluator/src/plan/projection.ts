/** Where a plan can project variables away: which of them tell its bindings apart, and which literals only test them. */

import { type Argument, someTermWithin, usesAutoinc, type VariableId } from "@backout/datalog/model";
import type { Step } from "./plan.js";
import { type Query, variablesOf } from "./query.js";
import { type IsBound, isDelicateTerm } from "./readiness.js";

/** Stands for the columns under wildcards, in which two bindings can differ too. */
const UNNAMED = -1;

/** Whether the query asks which outputs there are, and not for every match. */
export function mayProject(query: Query): boolean {
  const { output, founded, isIrreflexive } = query;
  const isSet = output.kind === "premises" ? output.sharesParts : output.kind === "tuples" || output.kind === "height";
  return isSet === true && !founded && !isIrreflexive && !usesAutoinc(query);
}

export function varyingIn(terms: readonly Argument[]): VariableId[] {
  return terms.flatMap((term) => (term.kind === "variable" ? [term.id] : term.kind === "wildcard" ? [UNNAMED] : []));
}

/** Whether two bindings may agree on `key` after these steps, if they differ in `given` before them. */
export function mayRepeat(key: readonly VariableId[], given: readonly VariableId[], steps: readonly Step[]): boolean {
  let varying = given;
  for (const step of steps) {
    if (step.kind === "distinct") varying = step.key;
    else if (step.kind === "join" && !step.once) varying = [...varying, ...varyingIn(step.atom.terms)];
    else if (step.kind === "range") varying = [...varying, step.range.result];
  }
  return varying.some((id) => !key.includes(id));
}

/** The literals at `remaining`, in the sets that unbound variables connect. */
export function componentsOf({ body }: Query, remaining: readonly number[], isBound: IsBound): number[][] {
  let components: { literals: number[]; free: VariableId[] }[] = [];
  for (const at of remaining) {
    const free = variablesOf(body[at]).filter((id) => !isBound(id));
    const joined = components.filter((other) => other.free.some((id) => free.includes(id)));
    const literals = [...joined.flatMap((other) => other.literals), at].sort((a, b) => a - b);
    components = components.filter((other) => !joined.includes(other));
    components.push({ literals, free: [...joined.flatMap((other) => other.free), ...free] });
  }
  return components.map(({ literals }) => literals);
}

/**
 * Whether finding a match of a component may take many rows. Where all rows hold, a lone atom matches its first one. A delicate
 * term stays among the rest of the body, which may be there to guard it.
 */
export function isSearch({ body, checks }: Query, component: readonly number[], isBound: IsBound): boolean {
  const literals = component.map((at) => body[at]);
  const free = literals.flatMap((it) => ("relation" in it ? varyingIn(it.terms) : [])).filter((id) => !isBound(id));
  const repeats = free.some((id, at) => id !== UNNAMED && free.indexOf(id) < at);
  return (
    free.length > 0 &&
    (literals.length > 1 || repeats || checks !== "none") &&
    !someTermWithin(literals, (term) => term.kind !== "wildcard" && isDelicateTerm(term))
  );
}
