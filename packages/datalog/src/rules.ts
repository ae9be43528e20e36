/** What the rules of a program read and use. */

import { allLiterals, termsOf } from "./lowering/variables.js";
import type { Argument, Literal, Program, RelationId, Rule, Stratum, Term } from "./program.js";

export function rulesOf(program: Program, stratum: Stratum): Rule[] {
  return stratum.rules.map((id) => program.rules[id]);
}

export function subsumptionsOf(program: Program, stratum: Stratum): Rule[] {
  return program.subsumptions.filter(({ head }) => stratum.relations.includes(head.relation));
}

export function outputsOf(program: Program): RelationId[] {
  return program.relations.flatMap(({ outputs, printSize }, id) => (outputs.length > 0 || printSize ? [id] : []));
}

/** The indexes of the strata that `relations` depend on, ascending. One with `autoinc` counts on from all earlier such. */
export function strataBehind(program: Program, relations: Iterable<RelationId>): number[] {
  const needed = new Set(relations);
  const strata: number[] = [];
  let needsCounter = false;
  for (let index = program.strata.length - 1; index >= 0; index--) {
    const stratum = program.strata[index];
    const counts = (): boolean => rulesOf(program, stratum).some(usesAutoinc);
    if (!stratum.relations.some((id) => needed.has(id)) && !(needsCounter && counts())) continue;
    needsCounter ||= counts();
    strata.push(index);
    for (const rule of [...rulesOf(program, stratum), ...subsumptionsOf(program, stratum)]) {
      for (const id of relationsReadBy(rule)) needed.add(id);
    }
  }
  return strata.reverse();
}

export const relationsReadBy = onceForEachBody((body): readonly RelationId[] =>
  allLiterals(body).flatMap((literal) => ("relation" in literal ? [literal.relation] : [])),
);

export const usesAutoinc = onceForEachBody((body) => someTermWithin(body, isAutoinc));

export const hasOrd = onceForEachBody((body) =>
  someTermWithin(body, (term) => term.kind === "operation" && term.operator === "ord"),
);

/** Every question asks these of every rule. */
function onceForEachBody<Result>(find: (body: Rule["body"]) => Result): (rule: Pick<Rule, "body">) => Result {
  const known = new WeakMap<Rule["body"], Result>();
  return ({ body }) => {
    if (!known.has(body)) known.set(body, find(body));
    return known.get(body) as Result;
  };
}

export function someTermWithin(body: readonly Literal[], test: (term: Term | Argument) => boolean): boolean {
  return allLiterals(body).some((literal) => {
    const terms = literal.kind === "aggregate" && literal.value ? [literal.value] : termsOf(literal);
    return terms.some((term) => someSubterm(term, test));
  });
}

export function someSubterm(term: Term | Argument, test: (term: Term | Argument) => boolean): boolean {
  return test(term) || ("operands" in term && term.operands.some((operand) => someSubterm(operand, test)));
}

export function isAutoinc(term: Term | Argument): boolean {
  return term.kind === "operation" && term.operator === "autoinc";
}
