import { allLiterals, type Program, type RelationId, rulesOf, someTermWithin } from "@backout/datalog/model";
import { makesValue } from "../plan/rules.js";
import type { Layer } from "./layer.js";

/**
 * Groups strata for their first evaluation, so that those of one group can run side by side. A plain stratum joins the first
 * group after all that it reads. A recursive or ordered one stays alone.
 *
 * So does one that may make symbols or records, and no stratum passes it. `ord` tells the order in which it makes them, and that
 * depends on its plans, and so on the indexes that were built before. They must be the same in a run that ends with it.
 */
export function sideBySide(program: Program, layers: readonly Layer[]): Layer[][] {
  /** Odd levels have the plain strata, and even ones a stratum that stays alone. */
  const levels: Layer[][] = [];
  const levelOf = new Map<RelationId, number>();
  let [lastAlone, lastMaker] = [0, 0];
  for (const layer of layers) {
    const isMaker = makesValues(program, layer);
    const after = isMaker
      ? levels.length
      : layer.reads.reduce((last, id) => Math.max(last, levelOf.get(id) ?? 0), lastMaker);
    const staysAlone = isMaker || layer.stratum.recursive || layer.orderDependence !== undefined;
    const level = staysAlone ? (Math.max(after, lastAlone) | 1) + 1 : (after + 1) | 1;
    if (staysAlone) lastAlone = level;
    if (isMaker) lastMaker = level;
    levels[level] ??= [];
    levels[level].push(layer);
    for (const id of layer.stratum.relations) levelOf.set(id, level);
  }
  return levels.filter((level) => level !== undefined);
}

function makesValues(program: Program, { stratum }: Layer): boolean {
  return rulesOf(program, stratum).some(
    ({ body }) => allLiterals(body).some(({ kind }) => kind === "record") || someTermWithin(body, makesValue),
  );
}
