import type { Draft } from "../lowering/draft.js";
import { allLiterals, isAggregate } from "../lowering/variables.js";
import type { Rule, RuleId, Stratum } from "../program.js";
import type { Report } from "../report.js";
import { shortestPath, spellPath } from "./cycles.js";
import type { Dependencies } from "./dependencies.js";

/** Reports each negation or aggregate that reads a relation which depends on the rule's own head. */
export function checkStratified({ relations, rules }: Draft, { reads, sccOf }: Dependencies, report: Report): void {
  for (const { head, body } of rules) {
    for (const outer of body) {
      if (outer.kind !== "negation" && !isAggregate(outer)) continue;
      for (const literal of allLiterals([outer])) {
        if (!("relation" in literal) || sccOf[literal.relation] !== sccOf[head.relation]) continue;
        const path = shortestPath(literal.relation, head.relation, reads).filter((id) => !relations[id].hidden);
        const [read, ...rest] = path.map((id) => relations[id].name);
        const { name } = relations[head.relation];
        const [through, mark] = isAggregate(outer) ? ["an aggregate", `${outer.operator} over `] : ["a negation", "!"];
        report.error(
          literal.position,
          `${name} depends on itself through ${through}, so the program is not stratified: ${spellPath([name, mark + read, ...rest])}`,
          `${read} must be complete before this rule runs. Break the cycle, or read a relation that does not depend on ${name}.`,
        );
      }
    }
  }
}

/** One stratum for each strongly connected component: the finest order, in which an update recomputes the least. */
export function buildStrata(rules: readonly Rule[], { sccs, sccOf }: Dependencies): Stratum[] {
  const strata = sccs.map((relations) => ({ relations, rules: [] as RuleId[], recursive: false }));
  for (const [id, { head, body }] of rules.entries()) {
    const scc = sccOf[head.relation];
    strata[scc].rules.push(id);
    strata[scc].recursive ||= body.some((literal) => literal.kind === "atom" && sccOf[literal.relation] === scc);
  }
  return strata;
}
