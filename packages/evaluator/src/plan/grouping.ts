import type { Relation } from "@backout/store";
import type { Load } from "./load.js";
import type { Plan } from "./plan.js";
import { knownColumns } from "./plan.js";
import { drivingColumn, type Query, variablesOf, variablesOfTerms } from "./query.js";

/**
 * In what order to take the driving rows, where each of many is dear. Some columns are only passed on to the head. If the steps cost
 * more than their matches do, they run once for all rows that differ only there. Otherwise the rows that agree there come together, and so
 * do the repeats among their tuples.
 */
export function orderingFor(
  { driver, body, output }: Query,
  relations: readonly Relation[],
  { rows, thresholds }: Load,
  estimate: { readonly cost: number; readonly rows: number },
): Pick<Plan, "groupedBy" | "sortedBy"> {
  if (driver?.relation === undefined || output.kind !== "tuples") return {};
  if (rows < thresholds.leastGroupedRows || estimate.cost < thresholds.leastGroupedCost * rows) return {};
  const [read, driving] = [new Set(body.flatMap(variablesOf)), variablesOfTerms(driver.terms)];
  const isKey = driver.terms.map((term) =>
    term.kind === "variable"
      ? read.has(term.id) || driving.indexOf(term.id) !== driving.lastIndexOf(term.id)
      : term.kind !== "wildcard",
  );
  const varied = [...isKey.keys()].filter((column) => relations[driver.relation as number].masks[column] !== 0);
  const key = [...isKey.keys()].filter((column) => isKey[column]);
  if (varied.some((column) => !isKey[column]) && estimate.cost > thresholds.mostMatchCost * estimate.rows)
    return { groupedBy: key };
  const shown = variablesOfTerms(output.terms);
  const passed = varied.filter((column) => variablesOfTerms([driver.terms[column]]).some((id) => shown.includes(id)));
  return { sortedBy: passed };
}

/** The columns by which to sort a plan's driving rows. Groups that make the same first lookup come together, and find its rows in the cache. */
export function sortingKey(plan: Plan): readonly number[] | undefined {
  const { groupedBy, sortedBy, steps } = plan;
  if (groupedBy === undefined && sortedBy?.length !== 0) return sortedBy;
  const first = steps.find((step) => step.kind === "join");
  const probed = first ? knownColumns(first.access).map((column) => drivingColumn(plan, first.atom.terms[column])) : [];
  if (groupedBy === undefined) return probed.filter((column) => column >= 0);
  return groupedBy.toSorted((a, b) => Number(probed.includes(b)) - Number(probed.includes(a)));
}
