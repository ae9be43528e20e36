import type { Draft, DraftRule } from "../lowering/draft.js";
import { allLiterals, isAggregate, scopeOf, termsOf, variablesIn } from "../lowering/variables.js";
import type { Negation, RelationId } from "../program.js";
import type { Report } from "../report.js";
import { usesAutoinc } from "../rules.js";
import { isCycle, shortestPath, spellPath, stronglyConnected } from "../strata/cycles.js";

export type InlineRules = ReadonlyMap<RelationId, readonly DraftRule[]>;

/** Soufflé's restrictions on inline relations. They hold also for those that end up as ordinary ones. */
export function checkInlineUses({ relations, rules }: Draft, inline: InlineRules, report: Report): void {
  for (const rule of rules) {
    for (const literal of rule.body) {
      if (literal.kind === "negation" && inline.has(literal.relation))
        checkNegation(literal, relations[literal.relation].name, inline, report);
    }
    // A rule that the front end made by now is the projection of an atom in an aggregate.
    const aggregated = rule.clause ? allLiterals(rule.body.filter(isAggregate)) : rule.body;
    for (const literal of aggregated) {
      if (!("relation" in literal) || !inline.has(literal.relation)) continue;
      const { name } = relations[literal.relation];
      report.error(
        literal.position,
        `the inline relation ${name} cannot be used in an aggregate`,
        `Remove inline from ${name}.`,
      );
    }
    if (inline.has(rule.head.relation) && usesAutoinc(rule)) {
      report.error(
        rule.head.position,
        "a rule of an inline relation cannot use autoinc()",
        "Remove inline from the relation.",
      );
    }
  }
}

function checkNegation(
  { relation, terms, position }: Negation,
  name: string,
  inline: InlineRules,
  report: Report,
): void {
  const mend = `Remove inline from ${name}.`;
  if (terms.some(({ kind }) => kind === "wildcard"))
    report.error(position, `the inline relation ${name} cannot be negated with _`, mend);
  for (const { head, body, variables } of inline.get(relation) ?? []) {
    const inHead = variablesIn(head.terms);
    // A head's nested terms stand in the body, under variables that the front end made.
    for (const literal of body.toReversed()) {
      const [defined, ...operands] = termsOf(literal);
      const isMade =
        defined?.kind === "variable" && inHead.has(defined.id) && variables[defined.id].name.startsWith("@");
      if (isMade) variablesIn(operands, inHead);
    }
    const extra = [...scopeOf(body)].find((id) => !inHead.has(id) && !variables[id].name.startsWith("@"));
    if (extra === undefined) continue;
    const cause = `its rule in line ${head.position.line} has ${variables[extra].name} in the body only`;
    report.error(position, `the inline relation ${name} cannot be negated: ${cause}`, mend);
  }
}

/** The inline relations, each after those that its rules use. */
export function inInliningOrder({ relations }: Draft, inline: InlineRules, report: Report): RelationId[] {
  const uses = relations.map((_, id) =>
    (inline.get(id) ?? []).flatMap(({ body }) =>
      body.flatMap((it) => ("relation" in it && inline.has(it.relation) ? [it.relation] : [])),
    ),
  );
  const sccs = stronglyConnected(uses).filter(([first]) => inline.has(first));
  for (const scc of sccs.filter((it) => isCycle(it, uses))) {
    const [first] = scc;
    const next = uses[first].find((id) => scc.includes(id)) ?? first;
    const cycle = spellPath([first, ...shortestPath(next, first, uses)].map((id) => relations[id].name));
    report.error(
      relations[first].position,
      `inline relations cannot form a cycle: ${cycle}`,
      "Remove inline from one of them.",
    );
  }
  return sccs.flat();
}
