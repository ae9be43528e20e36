import type { Relation } from "@backout/store";
import { distinctIn } from "./access-choice.js";
import type { Load } from "./load.js";
import type { Guard, Step } from "./plan.js";
import { type Query, variablesOf, variablesOfTerms } from "./query.js";
import type { Statistics } from "./statistics.js";

/** A filter takes in this many rows in the time of one probe. */
const ROWS_PER_PROBE = 20;

/**
 * Guards each loop over an index that has been seen to visit many rows, most of which have a value that a later atom lacks.
 * One bit then turns such a row away, where each step up to that atom would have missed the cache.
 *
 * Only the joins of a derivation graph gain by that. Evaluations and updates, on Doop and the standard workloads, took as long without.
 */
export function withGuards(
  query: Query,
  steps: readonly Step[],
  relations: readonly Relation[],
  statistics: Statistics,
  { observations, thresholds }: Load,
): readonly Step[] {
  if (query.output.kind !== "premises") return steps;
  const bound = new Set([
    ...query.parameters,
    ...(query.recalled ?? []),
    ...variablesOfTerms(query.driver?.terms ?? []),
  ]);
  return steps.map((step, at) => {
    if (step.kind === "bind") bound.add(step.variable);
    if (step.kind !== "join") return step;
    const visits = step.once || step.access.kind !== "index" ? 0 : observations.visitsOf(step);
    let [best, passing]: [Guard | undefined, number] = [undefined, thresholds.mostPassing];
    for (const [own, term] of visits === 0 ? [] : step.atom.terms.entries()) {
      if (term.kind !== "variable" || bound.has(term.id) || relations[step.atom.relation].masks[own] === 0) continue;
      const values = distinctIn(statistics, relations[step.atom.relation], own);
      for (const guard of guardsOn(term.id, steps.slice(at + 1))) {
        const relation = relations[guard.relation];
        if (relation.size > ROWS_PER_PROBE * visits) continue;
        const share = distinctIn(statistics, relation, guard.column) / values;
        if (share < passing) [best, passing] = [{ ...guard, own }, share];
      }
    }
    for (const id of variablesOf(step.atom)) bound.add(id);
    return best ? { ...step, guard: best } : step;
  });
}

function guardsOn(variable: number, later: readonly Step[]): Omit<Guard, "own">[] {
  return later.flatMap((step) => {
    if (step.kind !== "join") return [];
    const column = step.atom.terms.findIndex((term) => term.kind === "variable" && term.id === variable);
    return column < 0 ? [] : [{ relation: step.atom.relation, column }];
  });
}
