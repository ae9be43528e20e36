import type { Relation } from "@backout/store";
import { knownColumns } from "../access/paths.js";
import type { Load } from "./load.js";
import type { Plan } from "./plan.js";
import { drivingColumn, type Query, variablesOf, variablesOfTerms } from "./query.js";

/**
 * The columns by which to group the driving rows, if that may pay: the steps are dear, and some column that varies is only
 * passed on to the head.
 */
export function groupingFor(
  { driver, body, output }: Query,
  relations: readonly Relation[],
  { rows, thresholds }: Load,
  cost: number,
): number[] | undefined {
  if (driver?.relation === undefined || output.kind !== "tuples") return undefined;
  if (rows < thresholds.leastGroupedRows || cost < thresholds.leastGroupedCost * rows) return undefined;
  const [read, driving] = [new Set(body.flatMap(variablesOf)), variablesOfTerms(driver.terms)];
  const isKey = driver.terms.map((term) =>
    term.kind === "variable"
      ? read.has(term.id) || driving.indexOf(term.id) !== driving.lastIndexOf(term.id)
      : term.kind !== "wildcard",
  );
  const { masks } = relations[driver.relation];
  if (isKey.every((key, column) => key || masks[column] === 0)) return undefined;
  return isKey.flatMap((key, column) => (key ? [column] : []));
}

/**
 * The keys by which to group a plan's driving rows in turn. Groups that make the same first lookup come together, so that
 * they find its rows in the cache.
 */
export function groupingKeys(plan: Plan): (readonly number[])[] {
  const { groupedBy, steps } = plan;
  if (groupedBy === undefined) return [];
  const first = steps.find((step) => step.kind === "join");
  const probed = first ? knownColumns(first.access).map((column) => drivingColumn(plan, first.atom.terms[column])) : [];
  const coarse = groupedBy.filter((column) => probed.includes(column));
  return coarse.length > 0 && coarse.length < groupedBy.length ? [coarse, groupedBy] : [groupedBy];
}
