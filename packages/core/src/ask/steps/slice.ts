import {
  orderDependence,
  relationsReadBy,
  rulesOf,
  strataBehind,
  subsumptionsOf,
  usesAutoinc,
} from "@backout/evaluator/internal";
import type { Finding, Obstacle } from "../finding.js";
import type { Inquiry } from "../inquiry.js";
import { solve } from "../solve.js";

/** The check that confirms the last answer may run on past the deadline for so long. */
const GRACE_MILLISECONDS = 700;

export async function bySlice(inquiry: Inquiry): Promise<Finding | Obstacle> {
  const { slices, demands, start, question, call } = inquiry;
  inquiry.watchSlicing();
  const sliced = await slices.of(demands, start);
  if (sliced === undefined) return { kind: "loose", reason: "some mix of the changes loses most of a recursion" };
  inquiry.watch(call.deadline && call.deadline + GRACE_MILLISECONDS);
  return {
    method: "exact",
    outcome: await solve("exact", question, inquiry.checkAsBounded, sliced.slice),
    goals: sliced.goals,
  };
}

/** Derivations do not tell how the update acts on the demands where it reaches them through an ordered stratum. */
export function orderedPath({ subject: { engine, states }, demands }: Inquiry): Obstacle | undefined {
  const { program } = engine;
  const relations = demands.map(({ relation }) => relation);
  const reached = new Set(states.changes.map(({ relation }) => relation));
  for (const index of strataBehind(program, relations)) {
    const stratum = program.strata[index];
    const rules = [...rulesOf(program, stratum), ...subsumptionsOf(program, stratum)];
    const reason = orderDependence(program, stratum);
    // `autoinc` counts on from where other strata have left it, whether or not it reads them.
    const isReached =
      rules.some(usesAutoinc) || rules.some((rule) => relationsReadBy(rule).some((id) => reached.has(id)));
    if (isReached && reason !== undefined) return { kind: "opaque", reason };
    if (isReached) for (const id of stratum.relations) reached.add(id);
  }
  return undefined;
}
