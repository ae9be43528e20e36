import { allLiterals, isAggregate, termsOf } from "../lowering/variables.js";
import type { Argument, Literal, Program, RelationId, Rule, RuleId, Term } from "../program.js";

/** What the transformation must know of a program, and of the part of it that is evaluated. */
export interface Survey {
  readonly rulesOf: readonly (readonly RuleId[])[];
  readonly stratumOf: readonly number[];
  /** The strata whose result depends on their rounds, which must therefore keep just their relations. */
  readonly ordered: ReadonlySet<number>;
  /** The strata with `autoinc`, which count on from one to the next. */
  readonly counting: readonly number[];
  /** The strata that must be evaluated first, and as they are, for `ord` to give what it does in a plain run. */
  readonly leading: readonly number[];
  /** The relations that have no use for a demand, or must not have one. */
  readonly whole: ReadonlySet<RelationId>;
}

const BUILDERS = new Set(["cat", "substr", "to_string"]);

export function surveyOf(program: Program, roots: readonly RelationId[]): Survey {
  const { relations, rules, subsumptions, strata } = program;
  const rulesOf = relations.map((): RuleId[] => []);
  for (const [id, { head }] of rules.entries()) rulesOf[head.relation].push(id);
  const stratumOf: number[] = [];
  for (const [index, stratum] of strata.entries()) for (const id of stratum.relations) stratumOf[id] = index;
  const rulesIn = strata.map((stratum) => stratum.rules.map((id) => rules[id]));
  for (const rule of subsumptions) rulesIn[stratumOf[rule.head.relation]].push(rule);

  const uses = (operator: string) => (index: number) =>
    rulesIn[index].some(({ body }) => hasTerm(body, (term) => term.kind === "operation" && term.operator === operator));
  const counting = [...strata.keys()].filter(uses("autoinc"));
  const countsFrom = new Map(counting.slice(1).map((index, at) => [index, counting[at]]));
  const behind = (starts: readonly number[]): number[] => {
    const found = new Set(starts);
    for (const index of found) {
      for (const id of rulesIn[index].flatMap(readsOf)) found.add(stratumOf[id]);
      found.add(countsFrom.get(index) ?? index);
    }
    return [...found].sort((a, b) => a - b);
  };
  const evaluated = behind(roots.map((id) => stratumOf[id]));
  const ordered = new Set([
    ...counting,
    ...subsumptions.map(({ head }) => stratumOf[head.relation]),
    ...relations.flatMap(({ choices, sizeLimit }, id) =>
      choices.length > 0 || sizeLimit !== undefined ? [stratumOf[id]] : [],
    ),
  ]);

  // What rules build is numbered in the order of derivation, so nothing before the last `ord` may then be left out.
  const numbering = evaluated.filter(uses("ord"));
  const earlier = evaluated.filter((index) => index <= (numbering.at(-1) ?? -1));
  const leading = earlier.some((index) => rulesIn[index].some(buildsValues)) ? earlier : behind(numbering);

  const whole = new Set([
    ...[...ordered, ...leading].flatMap((index) => strata[index].relations),
    ...subsumptions.flatMap(readsOf),
    ...relations.flatMap(({ outputs, printSize }, id) =>
      outputs.length > 0 || printSize || rulesOf[id].every((rule) => readsOf(rules[rule]).length === 0) ? [id] : [],
    ),
  ]);
  return { rulesOf, stratumOf, ordered, counting, leading, whole };
}

export function readsOf({ body }: Pick<Rule, "body">): RelationId[] {
  return allLiterals(body).flatMap((literal) => ("relation" in literal ? [literal.relation] : []));
}

export function hasTerm(literals: readonly Literal[], test: (term: Term | Argument) => boolean): boolean {
  const within = (term: Term | Argument): boolean => test(term) || ("operands" in term && term.operands.some(within));
  return allLiterals(literals).some(
    (it) => termsOf(it).some(within) || (isAggregate(it) && it.value && within(it.value)),
  );
}

function buildsValues({ body }: Rule): boolean {
  return (
    allLiterals(body).some(({ kind }) => kind === "record") ||
    hasTerm(body, (term) => term.kind === "call" || (term.kind === "operation" && BUILDERS.has(term.operator)))
  );
}
