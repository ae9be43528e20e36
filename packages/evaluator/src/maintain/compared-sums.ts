import type { Aggregate, Program, RelationId } from "@backout/datalog/model";
import { relationsReadBy, rulesOf, subsumptionsOf } from "@backout/datalog/model";
import type { Tuple } from "@backout/protocol";
import { isComparedWith, type Uses, usesOf, type Watched } from "../aggregates/comparisons.js";
import { Regions } from "../aggregates/regions.js";
import type { Machine } from "../machine.js";
import type { Layer } from "./layer.js";

/** Each pass finds what the sums of one more stratum are compared with. Nearly always the first finds all. */
const MOST_PASSES = 6;

/**
 * Runs `bound`, which gives the loose relations, with regions for each count and sum that is only compared, and again
 * until the regions are fine enough. They stay in the machine, for the slice.
 */
export async function boundWithRegions(
  machine: Machine,
  sums: readonly Uses[],
  bound: (isFirst: boolean) => Promise<ReadonlySet<RelationId>>,
): Promise<ReadonlySet<RelationId>> {
  const { regions, watch } = machine;
  regions.clear();
  for (const uses of sums) regions.set(uses.aggregate, new Regions(machine, uses));
  for (let pass = 1; ; pass++) {
    const loose = await bound(pass === 1);
    const { bounded } = machine;
    machine.bounded = undefined;
    machine.epoch++;
    let isSettled = true;
    for (const [aggregate, own] of regions) {
      // A loose relation gets proofs from real states, whose values no region stands for.
      const isUnfit = own.areCoarse && [...own.uses.heads].some((id) => loose.has(id));
      if (!isUnfit && !(await watch.pace(own.refine()))) continue;
      isSettled = false;
      if (isUnfit || pass >= MOST_PASSES) regions.delete(aggregate);
    }
    if (!isSettled) continue;
    machine.bounded = bounded;
    return loose;
  }
}

/** The counts and integer sums that the uncertain facts reach, and that can do with regions all together. */
export function comparedSums(
  program: Program,
  layers: readonly Layer[],
  uncertain: readonly Tuple[],
  watched: Watched,
): Uses[] {
  const reached = new Set(uncertain.map(({ relation }) => relation));
  // What an `eqrel` or an ordered stratum holds can depend on the very values.
  const opaque = new Set(program.relations.flatMap(({ links }) => links ?? []));
  for (const { reads, stratum, orderDependence } of layers) {
    if (reads.some((id) => reached.has(id))) for (const id of stratum.relations) reached.add(id);
    if (orderDependence) for (const id of stratum.relations) opaque.add(id);
  }
  const rules = layers.flatMap(({ stratum }) => [...rulesOf(program, stratum), ...subsumptionsOf(program, stratum)]);
  const isOpenSum = (it: Aggregate): boolean =>
    (it.operator === "count" || (it.operator === "sum" && it.type !== "float")) &&
    relationsReadBy(it).some((id) => reached.has(id));
  const candidates = rules.flatMap((rule) =>
    rule.body.flatMap(
      (it) => (it.kind === "aggregate" && isOpenSum(it) && usesOf(program, rules, rule, it, watched)) || [],
    ),
  );
  // Of two that are compared with each other, one lists its values. A count has the fewer.
  candidates.sort((a, b) => Number(a.aggregate.operator === "count") - Number(b.aggregate.operator === "count"));
  const chosen: Uses[] = [];
  for (const uses of candidates) {
    const clashes = (other: Uses): boolean => isComparedWith(uses, other) || isComparedWith(other, uses);
    if (![...uses.heads].some((id) => opaque.has(id)) && ![uses, ...chosen].some(clashes)) chosen.push(uses);
  }
  return chosen;
}
