import { allLiterals } from "../lowering/variables.js";
import type { Program, RelationId, Rule, RuleId } from "../program.js";
import { outputsOf, relationsReadBy, someTermWithin, strataBehind } from "../rules.js";

/** What the transformation must know of a program, and of the strata that are evaluated. */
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
    rulesIn[index].some(({ body }) =>
      someTermWithin(body, (term) => term.kind === "operation" && term.operator === operator),
    );
  const counting = [...strata.keys()].filter(uses("autoinc"));
  const evaluated = strataBehind(program, roots);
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
  const numbered = numbering.flatMap((index) => strata[index].relations);
  const leading = earlier.some((index) => rulesIn[index].some(buildsValues))
    ? earlier
    : strataBehind(program, numbered);

  const whole = new Set([
    ...[...ordered, ...leading].flatMap((index) => strata[index].relations),
    ...subsumptions.flatMap(relationsReadBy),
    ...outputsOf(program),
    ...[...relations.keys()].filter((id) => rulesOf[id].every((rule) => relationsReadBy(rules[rule]).length === 0)),
  ]);
  return { rulesOf, stratumOf, ordered, counting, leading, whole };
}

function buildsValues({ body }: Rule): boolean {
  return (
    allLiterals(body).some(({ kind }) => kind === "record") ||
    someTermWithin(body, (term) => term.kind === "call" || (term.kind === "operation" && BUILDERS.has(term.operator)))
  );
}
