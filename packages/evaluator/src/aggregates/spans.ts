import {
  type Aggregate,
  type Atom,
  type Comparison,
  type Literal,
  type NumericType,
  type RelationId,
  type Term,
  termsOf,
  type VariableId,
} from "@backout/datalog/model";
import { type Query, variable, variablesOf, variablesOfTerms } from "../plan/query.js";
import { isCheap, readyLiterals } from "../plan/readiness.js";
import { NUMERIC } from "../plan/windows.js";

/**
 * A count or an integer sum whose every group is a **span** of a sorted list, as in `count : { at(k, z), z < x }`. There is a list for
 * each **part**, here each `k`, and all lists together are no longer than one relation.
 */
export interface Spans {
  readonly relation: RelationId;
  /** That of the measure by which the lists are sorted. */
  readonly type: NumericType;
  readonly limits: readonly Limit[];
  /** From a group's keys, at most one match: its part, and then the value of each limit. */
  readonly ofGroup: Query;
  /** From a part, each member's measure and value. */
  readonly ofPart: Query;
}

export interface Limit {
  readonly isUpper: boolean;
  readonly isStrict: boolean;
}

interface Bound extends Limit {
  readonly literal: Comparison;
  readonly measure: Term;
  readonly limit: Term;
}

/** `summand` is what each member contributes. */
export function spansOf({ operator, type, keys, body, position }: Aggregate, summand: Term): Spans | undefined {
  const isExact = operator === "count" || (operator === "sum" && type !== "float");
  // A list has members that no group has, so nothing may fail or have an effect on those.
  if (!isExact || !isCheap(summand) || !body.every(isHarmless)) return undefined;
  const outer = readyLiterals(
    body.filter((it) => !("relation" in it)),
    keys,
  );
  const inner = body.filter((it) => !outer.ready.includes(it));
  const bounds = boundsOnOneMeasure(inner, outer.bound);
  if (bounds.length === 0) return undefined;
  const rest = inner.filter((it) => !bounds.some(({ literal }) => literal === it));
  const used = [...rest.flatMap(variablesOf), ...variablesOfTerms([summand])];
  const part = outer.bound.filter((id) => used.includes(id));
  const main = rest.find((it): it is Atom => it.kind === "atom" && determines(it, rest, part));
  if (main === undefined) return undefined;

  const fresh = 1 + Math.max(...used, ...outer.bound);
  const queryFor = (
    parameters: readonly VariableId[],
    literals: readonly Literal[],
    terms: readonly Term[],
  ): Query => ({
    parameters,
    own: [],
    checks: "all",
    isInner: true,
    body: [
      ...literals,
      ...terms.map(
        (right, at): Literal => ({
          kind: "equality",
          left: variable(fresh + at),
          right,
          type: 0,
          implicit: true,
          position,
        }),
      ),
    ],
    output: { kind: "bindings", variables: terms.map((_, at) => fresh + at), atoms: [] },
  });
  return {
    relation: main.relation,
    type: NUMERIC[bounds[0].literal.type],
    limits: bounds,
    ofGroup: queryFor(keys, outer.ready, [...part.map(variable), ...bounds.map(({ limit }) => limit)]),
    ofPart: queryFor(part, rest, [bounds[0].measure, summand]),
  };
}

function isHarmless(literal: Literal): boolean {
  if (literal.kind === "comparison" && /[a-z]/.test(literal.operator)) return false;
  if (literal.kind !== "comparison" && literal.kind !== "equality") return "relation" in literal;
  return isCheap(literal.left) && isCheap(literal.right);
}

/** The inequalities between a term of the members and one of the `outer` variables, where the former is that of the first. */
function boundsOnOneMeasure(literals: readonly Literal[], outer: readonly VariableId[]): Bound[] {
  const isOuter = (id: VariableId): boolean => outer.includes(id);
  const bounds = literals.flatMap((literal): Bound[] => {
    if (literal.kind !== "comparison" || !/^[<>]/.test(literal.operator) || literal.type >= NUMERIC.length) return [];
    const { left, right, operator } = literal;
    const [measure, limit] = variablesOfTerms([left]).some(isOuter) ? [right, left] : [left, right];
    const [measured, limiting] = [variablesOfTerms([measure]), variablesOfTerms([limit])];
    if (measured.some(isOuter) || limiting.length === 0 || !limiting.every(isOuter)) return [];
    const isUpper = operator.startsWith("<") === (measure === left);
    return [{ literal, measure, limit, isUpper, isStrict: operator.length === 1 }];
  });
  const nameOf = ({ measure, literal }: Bound): string =>
    JSON.stringify([measure, literal.type], (key, it: unknown) => (key === "position" ? undefined : it));
  return bounds.filter((it) => nameOf(it) === nameOf(bounds[0]));
}

/** Whether a row of the atom belongs to one part, and gives at most one match of all the literals. */
function determines(atom: Atom, literals: readonly Literal[], part: readonly VariableId[]): boolean {
  const own = variablesOf(atom);
  const { bound } = readyLiterals(
    literals.filter(({ kind }) => kind !== "atom"),
    own,
  );
  const isTest = (it: Literal): boolean =>
    variablesOf(it).every((id) => bound.includes(id)) &&
    (it.kind !== "atom" || termsOf(it).every(({ kind }) => kind !== "wildcard"));
  return part.every((id) => own.includes(id)) && literals.every((it) => it === atom || isTest(it));
}
