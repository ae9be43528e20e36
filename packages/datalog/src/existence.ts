import { allLiterals, termsOf } from "./lowering/variables.js";
import type { Argument, Literal, Program, RelationId, Rule, Term } from "./program.js";
import { outputsOf, relationsReadBy, someSubterm, someTermWithin, strataBehind, usesAutoinc } from "./rules.js";
import { NUMBER } from "./typing/hierarchy.js";

const ZERO = { kind: "constant", bits: 0 } as const;

/**
 * A program with the same outputs and the same errors in terms. A relation of which the other rules ask only whether it has a tuple, as
 * `path(_, _)` does, has at most one there, of zeros. So nothing but the outputs may be looked at. Its strata are those of `program`.
 *
 * A program with `ord` stays as it is, since that can tell in which order any earlier rule has built its values.
 */
export function reducedToExistence(program: Program): Program {
  const { relations, strata, subsumptions } = program;
  const isOrd = (term: Term | Argument): boolean => term.kind === "operation" && term.operator === "ord";
  if ([...program.rules, ...subsumptions].some(({ body }) => someTermWithin(body, isOrd))) return program;
  const rules = [...program.rules];
  const evaluated = strataBehind(program, outputsOf(program)).map((index) => strata[index]);
  const whole = new Set([...outputsOf(program), ...subsumptions.flatMap(relationsReadBy)]);
  const [readers, writers] = [0, 1].map(() => relations.map((): number[] => []));
  for (const id of evaluated.flatMap((stratum) => stratum.rules)) {
    writers[rules[id].head.relation].push(id);
    for (const read of relationsReadBy(rules[id])) readers[read].push(id);
  }
  for (const id of evaluated.flatMap((stratum) => stratum.relations).reverse()) {
    const { choices, sizeLimit, classes, links, hasRepresentatives } = relations[id];
    if (whole.has(id) || choices.length > 0 || (sizeLimit ?? classes ?? links ?? hasRepresentatives) !== undefined)
      continue;
    const isOwn = (rule: number): boolean => rules[rule].head.relation === id;
    if (!readers[id].every((rule) => (isOwn(rule) ? cannotFail(rules[rule]) : asksOnlyWhether(rules[rule], id))))
      continue;
    for (const at of writers[id]) {
      const { head, body, position } = rules[at];
      // A rule that reads the relation cannot give it its first tuple. It stays, so that the same strata and inputs are needed.
      const never: Literal = { kind: "comparison", operator: "!=", left: ZERO, right: ZERO, type: NUMBER, position };
      const terms = head.terms.map(() => ZERO);
      rules[at] = { ...rules[at], head: { ...head, terms }, body: readers[id].includes(at) ? [never, ...body] : body };
    }
  }
  return { ...program, rules };
}

/** Aggregates and `autoinc` count matches. */
function asksOnlyWhether(rule: Rule, relation: RelationId): boolean {
  const literals = [rule.head, ...allLiterals(rule.body)];
  const terms = literals.flatMap((it) => [...termsOf(it), ...(it.kind === "aggregate" && it.value ? [it.value] : [])]);
  const isFree = (term: Argument): boolean =>
    term.kind === "variable"
      ? terms.filter((other) => someSubterm(other, (it) => it.kind === "variable" && it.id === term.id)).length === 1
      : term.kind === "wildcard";
  const reads = literals.filter((it) => "relation" in it).filter((it) => it.relation === relation);
  return !usesAutoinc(rule) && reads.every((it) => rule.body.includes(it) && it.terms.every(isFree));
}

function cannotFail({ body }: Rule): boolean {
  const computes = (it: Literal): boolean => "operator" in it && /^(sum|!?match)$/.test(it.operator);
  return !allLiterals(body).some(computes) && !someTermWithin(body, (term) => "operands" in term);
}
