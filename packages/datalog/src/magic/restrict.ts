/**
 * Magic sets. A relation keeps its id, its name and its columns, and its rules get one more atom: the demand for their
 * head. So every tuple in the store is one that the plain program has, and proofs need no translating.
 */
import { madeRule } from "../lowering/draft.js";
import { finishRule } from "../lowering/finish.js";
import { allLiterals, isAggregate } from "../lowering/variables.js";
import type { Literal, Program, RelationId, Rule } from "../program.js";
import { relationsReadBy } from "../rules.js";
import { stronglyConnected } from "../strata/cycles.js";
import type { Dependencies } from "../strata/dependencies.js";
import { buildStrata } from "../strata/stratify.js";
import { atomOf, type Demand, type Lookup, type Spread, spreadDemand, type Version } from "./demands.js";
import { type Survey, surveyOf } from "./survey.js";

export interface Restricted {
  /** It starts with the plain program's relations and rules. */
  readonly program: Program;
  /** Only these relations, and what they depend on, may be evaluated. */
  readonly asked: readonly RelationId[];
  readonly plain: Program;
  readonly demands: readonly Demand[];
  readonly versions: readonly Version[];
}

/**
 * The program that computes, of the `selected` relations, only what `asked` needs. A lookup with no columns asks for all.
 * Undefined if that leaves nothing out.
 */
export function restrictToDemand(
  plain: Program,
  selected: readonly boolean[],
  asked: readonly Lookup[],
): Restricted | undefined {
  const roots = asked.map(({ relation }) => relation);
  const survey = surveyOf(plain, roots);
  const whole = new Set([...survey.whole, ...selected.flatMap((is, id) => (is ? [] : [id]))]);
  const cut = new Set<Literal>();
  for (;;) {
    const spread = spreadDemand(plain, survey, asked, { whole, cut });
    for (const id of spread.unbound) whole.add(id);
    if (spread.unbound.length > 0) continue;
    if (spread.demands.length === 0) return undefined;
    const rules = restrictedRules(plain, spread);
    const dependencies = dependenciesOf(plain, survey, spread, rules);
    const culprits = sitesToCut(plain, survey, spread, dependencies).filter((read) => !cut.has(read));
    for (const read of culprits) cut.add(read);
    if (culprits.length > 0) continue;
    const program = { ...plain, relations: spread.relations, rules, strata: buildStrata(rules, dependencies) };
    return { program, asked: roots, plain, demands: spread.demands, versions: spread.versions };
  }
}

/** A rule's first version takes its place, and the others follow the program's rules. */
function restrictedRules(plain: Program, { relations, demands, versions }: Spread): Rule[] {
  const rules = [...plain.rules];
  for (const { rule: id, restriction, sites } of versions) {
    const { plans: _, ...rule } = plain.rules[id];
    const restricted = restriction && { ...rule, body: [restriction, ...rule.body] };
    if (restricted && rules[id] === plain.rules[id]) rules[id] = restricted;
    else if (restricted) rules.push(restricted);
    for (const { read, demand, prefix } of sites) {
      const head = atomOf(demand, read);
      const isIdle = prefix.some(
        (it) => it === restriction && it.relation === head.relation && isSame(it.terms, head.terms),
      );
      if (!isIdle) rules.push({ head, body: prefix, variables: rule.variables, position: rule.position, text: "" });
    }
  }
  for (const { demanded, seeds } of demands) {
    const { attributes, position } = relations[demanded];
    const columns = [...attributes.keys()];
    rules.push(finishRule(madeRule(attributes, position, [demanded, columns], [seeds, columns])));
  }
  return rules;
}

function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function dependenciesOf(plain: Program, survey: Survey, { relations }: Spread, rules: readonly Rule[]): Dependencies {
  const reads = relations.map((): RelationId[] => []);
  for (const rule of [...rules, ...plain.subsumptions]) reads[rule.head.relation].push(...relationsReadBy(rule));
  const counting = survey.counting.map((index) => plain.strata[index].relations[0]);
  for (const [at, id] of counting.entries()) if (at > 0) reads[id].push(counting[at - 1]);
  const leading = new Set(survey.leading);
  const sccs = [
    ...survey.leading.map((index) => plain.strata[index].relations),
    ...stronglyConnected(reads).filter(([id]) => !leading.has(survey.stratumOf[id])),
  ];
  const sccOf = new Int32Array(relations.length);
  for (const [index, scc] of sccs.entries()) for (const id of scc) sccOf[id] = index;
  return { reads, sccs, sccOf };
}

/**
 * A demand makes a relation depend on its readers, which can draw a negation, an aggregate or an ordered stratum into a
 * cycle. In such a cycle the sites that need a complete relation are cut first, and then all that reach into a lower
 * stratum. Without those, no cycle leaves a stratum of the plain program.
 */
function sitesToCut(plain: Program, survey: Survey, { versions }: Spread, { sccs, sccOf }: Dependencies): Literal[] {
  const { stratumOf, ordered } = survey;
  const broken = new Set<number>();
  for (const { head, body } of versions.map(({ rule }) => plain.rules[rule])) {
    const strict = allLiterals(body.filter((it) => it.kind === "negation" || isAggregate(it)));
    if (relationsReadBy({ body: strict }).some((id) => sccOf[id] === sccOf[head.relation]))
      broken.add(sccOf[head.relation]);
  }
  for (const index of ordered) {
    const { relations } = plain.strata[index];
    if (sccs[sccOf[relations[0]]].length > relations.length) broken.add(sccOf[relations[0]]);
  }
  const cyclic = versions.flatMap(({ rule, sites }) => {
    const stratum = stratumOf[plain.rules[rule].head.relation];
    return sites.flatMap(({ read, within, demand, prefix }) => {
      const scc = sccOf[demand.demanded];
      const closes = broken.has(scc) && relationsReadBy({ body: prefix }).some((id) => sccOf[id] === scc);
      const isStrict = within.kind !== "atom" || ordered.has(stratum);
      return closes && stratumOf[read.relation] !== stratum ? [{ read, scc, isStrict }] : [];
    });
  });
  const hasStrict = new Set(cyclic.flatMap(({ scc, isStrict }) => (isStrict ? [scc] : [])));
  return cyclic.flatMap(({ read, scc, isStrict }) => (isStrict || !hasStrict.has(scc) ? [read] : []));
}
