import type { ComparisonOperator } from "../program.js";
import type { Condition, Formula } from "./tree.js";

export const OPPOSITE: Readonly<Record<ComparisonOperator, ComparisonOperator>> = {
  "=": "!=",
  "!=": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
  match: "!match",
  "!match": "match",
  contains: "!contains",
  "!contains": "contains",
};

export function negate(formula: Formula): Formula {
  switch (formula.kind) {
    case "predicate":
      return { ...formula, negated: !formula.negated };
    case "constraint":
      return { ...formula, operator: OPPOSITE[formula.operator] };
    case "truth":
      return { ...formula, holds: !formula.holds };
    default:
      return { kind: formula.kind === "and" ? "or" : "and", formulas: formula.formulas.map(negate) };
  }
}

/** The size of the disjunctive normal form, known before it is built. */
export function normalFormSize(formula: Formula): { disjuncts: number; literals: number } {
  if (!("formulas" in formula)) return { disjuncts: 1, literals: 1 };
  let disjuncts = formula.kind === "and" ? 1 : 0;
  let literals = 0;
  for (const inner of formula.formulas) {
    const size = normalFormSize(inner);
    literals =
      formula.kind === "and" ? literals * size.disjuncts + size.literals * disjuncts : literals + size.literals;
    disjuncts = formula.kind === "and" ? disjuncts * size.disjuncts : disjuncts + size.disjuncts;
  }
  return { disjuncts, literals };
}

/** The disjunctive normal form, with the conditions in source order. */
export function disjunctsOf(formula: Formula): Condition[][] {
  if (!("formulas" in formula)) return [[formula]];
  if (formula.kind === "or") return formula.formulas.flatMap(disjunctsOf);
  let disjuncts: Condition[][] = [[]];
  for (const inner of formula.formulas) {
    if ("formulas" in inner) {
      const endings = disjunctsOf(inner);
      disjuncts = disjuncts.flatMap((start) => endings.map((ending) => [...start, ...ending]));
    } else for (const disjunct of disjuncts) disjunct.push(inner);
  }
  return disjuncts;
}
