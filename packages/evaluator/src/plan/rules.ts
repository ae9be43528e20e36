import type { Argument, Literal, Program, RelationId, Rule, Stratum, Term, VariableId } from "@backout/datalog/model";
import {
  isAutoinc,
  relationsReadBy,
  rulesOf,
  someTermWithin,
  subsumptionsOf,
  usesAutoinc,
} from "@backout/datalog/model";
import { type Query, variablesOf } from "./query.js";
import { readyLiterals } from "./readiness.js";

/** The queries that stand for a stratum's rules. */

const MAKERS = ["cat", "substr", "to_string", "autoinc"];

/** The relations whose ranks a derivation in this stratum is measured by. */
export function rankedRelations(stratum: Stratum): readonly RelationId[] {
  return stratum.recursive ? stratum.relations : [];
}

/** Those that evaluation and updates run. */
export function derivingRules(program: Program, stratum: Stratum): Rule[] {
  return rulesOf(program, stratum).filter(({ onlyFor }) => onlyFor !== "proving");
}

/** A fact of the program: it reads no relation, so it holds in every state. */
export function isFact(rule: Rule): boolean {
  return relationsReadBy(rule).length === 0;
}

/** Whether the term may intern a symbol, call the user's code or count, so that the order of computing it can show. */
export function makesValue(term: Term | Argument): boolean {
  return term.kind === "call" || (term.kind === "operation" && MAKERS.includes(term.operator));
}

/** What makes a stratum's result more than a least fixpoint, so that it cannot be maintained or bounded. */
export function orderDependence(program: Program, stratum: Stratum): string | undefined {
  for (const id of stratum.relations) {
    const { name, choices, sizeLimit } = program.relations[id];
    if (choices.length > 0) return `${name} has a choice domain`;
    if (sizeLimit !== undefined && stratum.recursive) return `${name} has a .limitsize`;
  }
  const nameOf = (rule: Rule): string => program.relations[rule.head.relation].name;
  const [subsumption] = subsumptionsOf(program, stratum);
  if (subsumption) return `${nameOf(subsumption)} has a subsumptive rule`;
  const numbering = rulesOf(program, stratum).find(usesAutoinc);
  return numbering && `${nameOf(numbering)} uses autoinc`;
}

/** The indexes in the body of the atoms that read one of `relations`. */
export function atomsOn(rule: Rule, relations: readonly RelationId[]): number[] {
  return rule.body.flatMap((literal, at) =>
    literal.kind === "atom" && relations.includes(literal.relation) ? [at] : [],
  );
}

/** The rule's heads, for the whole body. */
export function wholeQuery(rule: Rule, own: readonly RelationId[], checks: Query["checks"], ranked = false): Query {
  return { parameters: [], own, checks, body: rule.body, output: { kind: "tuples", terms: rule.head.terms, ranked } };
}

/** `query`, with the atom at `at` taken from the rows that the caller gives. */
export function drivenAt(query: Query, at: number, ranged = false): Query {
  const { relation, terms } = query.body[at] as Literal & { kind: "atom" };
  return { ...query, driver: { role: "premise", relation, terms, ranged }, body: query.body.toSpliced(at, 1) };
}

/** The literals that can be matched before `autoinc` is called, with the variables that they bind, and the others. */
export function splitAtAutoinc(rule: Rule): { matched: Literal[]; bound: VariableId[]; numbered: Literal[] } {
  const candidates = rule.body.filter((literal) => !someTermWithin([literal], isAutoinc));
  const { ready, bound } = readyLiterals(candidates, []);
  return { matched: ready, bound, numbered: rule.body.filter((literal) => !ready.includes(literal)) };
}

/** The literals by which a given head is derived. A number that `autoinc` gave is taken as it stands in the head. */
export function matchedBody(rule: Rule): readonly Literal[] {
  return usesAutoinc(rule) ? splitAtAutoinc(rule).matched : rule.body;
}

/** The derivations of given rows of the head. Its body starts with `matchedBody`. */
export function backwardQuery(rule: Rule, own: readonly RelationId[], output: Query["output"]): Query {
  const { relation, terms } = rule.head;
  const literals = matchedBody(rule);
  const body = [...literals, ...literals.flatMap((literal) => partsOfText(literal, variablesOf(rule.head)))];
  return { driver: { role: "head", relation, terms }, parameters: [], own, checks: "all", body, output };
}

/**
 * What `known = cat(...)` implies for each part alone. Without these tests, finding how a built text came about would try
 * every combination of parts.
 */
function partsOfText(literal: Literal, known: readonly VariableId[]): Literal[] {
  if (literal.kind !== "equality") return [];
  const { left, right, type, position } = literal;
  const [whole, built] = left.kind === "variable" ? [left, right] : [right, left];
  if (whole.kind !== "variable" || !known.includes(whole.id) || built.kind !== "operation" || built.operator !== "cat")
    return [];
  return built.operands
    .filter((part) => part.kind === "variable" || part.kind === "symbol")
    .map((part) => ({ kind: "comparison", operator: "contains", left: part, right: whole, type, position }));
}

/** The classes of `eqrel`s that a stratum derives, each with its links. */
export function equivalencesIn(program: Program, stratum: Stratum): { classes: RelationId; links: RelationId }[] {
  return stratum.relations.flatMap((classes) => {
    const { links } = program.relations[classes];
    return links === undefined ? [] : [{ classes, links }];
  });
}

/** The `eqrel`s whose pairs no rule reads and no output lists. Their classes answer every question about them. */
export function viewsOf(program: Program): RelationId[] {
  const all = [...program.relations.keys()].filter(
    (id) => program.relations[id].classes !== undefined && program.relations[id].outputs.length === 0,
  );
  const read = new Set(all.length === 0 ? [] : [...program.rules, ...program.subsumptions].flatMap(relationsReadBy));
  return all.filter((id) => !read.has(id));
}
