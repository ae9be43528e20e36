import { type Draft, type DraftRule, ordersAtoms } from "../lowering/draft.js";
import type { RelationId } from "../program.js";
import { counted, type Report } from "../report.js";
import { usesAutoinc } from "../rules.js";
import type { Plan } from "../syntax/tree.js";
import { type Dependencies, findDependencies } from "./dependencies.js";

export function checkCounters({ rules }: Draft, dependencies: Dependencies, report: Report): void {
  for (const rule of rules) {
    if (recursiveAtoms(rule, dependencies) === 0 || !usesAutoinc(rule)) continue;
    const mend = "Number the tuples in a rule of their own, after the recursion.";
    report.error(rule.head.position, "a recursive rule cannot use autoinc()", mend);
  }
}

export function checkPlans(
  draft: Draft,
  inline: ReadonlySet<RelationId>,
  dependencies: Dependencies,
  report: Report,
): void {
  if (!draft.rules.some(({ clause }) => clause?.plans.length)) return;
  for (const rule of evaluatedRules(draft)) {
    if ([rule.head, ...rule.body].some((it) => "relation" in it && inline.has(it.relation))) continue;
    for (const plan of rule.clause?.plans ?? []) checkPlan(plan, rule, recursiveAtoms(rule, dependencies), report);
  }
}

function recursiveAtoms({ head, body }: DraftRule, { sccOf }: Dependencies): number {
  return body.filter((it) => it.kind === "atom" && sccOf[it.relation] === sccOf[head.relation]).length;
}

/** Soufflé looks at plans only once it has dropped the rules that read an empty relation or that no output needs. */
function evaluatedRules({ relations, rules }: Draft): Set<DraftRule> {
  const support = relations.map(({ inputs }) => inputs.length);
  const readers: DraftRule[][] = relations.map(() => []);
  for (const rule of rules) {
    support[rule.head.relation]++;
    for (const literal of rule.body) if (literal.kind === "atom") readers[literal.relation].push(rule);
  }
  const live = new Set(rules);
  const empty = [...support.keys()].filter((id) => support[id] === 0);
  for (const id of empty) {
    for (const rule of readers[id])
      if (live.delete(rule) && --support[rule.head.relation] === 0) empty.push(rule.head.relation);
  }
  const { reads } = findDependencies({ relations, rules: [...live] });
  const needed = new Set(
    relations.flatMap(({ outputs, printSize }, id) => (outputs.length > 0 || printSize ? [id] : [])),
  );
  for (const id of needed) for (const read of reads[id]) needed.add(read);
  return new Set([...live].filter(({ head }) => needed.has(head.relation)));
}

function checkPlan(plan: Plan, rule: DraftRule, versions: number, report: Report): void {
  const { position, version } = plan;
  const { writtenAtoms = 0, clause } = rule;
  if (versions === 0) report.error(position, "a .plan is only for a recursive rule", "Remove the .plan.");
  else if (!ordersAtoms(plan, rule)) {
    const mend = `List each number from 1 to ${writtenAtoms} once.`;
    report.error(position, `this plan is not an order of the rule's ${counted(writtenAtoms, "positive atom")}`, mend);
  } else if (version >= versions && !clause?.subsumptive) {
    const mend = `The rule has ${counted(versions, "recursive atom")}, and one version for each, counted from 0.`;
    report.error(position, `this rule has no version ${version}`, mend);
  }
}
