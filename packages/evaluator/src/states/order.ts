import type { Program, RelationId } from "@backout/datalog/model";
import { relationsReadBy, rulesOf, strataBehind, subsumptionsOf, usesAutoinc } from "@backout/datalog/model";
import { orderDependence } from "../plan/rules.js";

/** A stratum behind the intended output whose result may depend on the order of derivation. */
export interface OrderedStratum {
  readonly relations: readonly RelationId[];
  /** Those of earlier strata. */
  readonly reads: readonly RelationId[];
  /** Such as "parent has a choice domain". */
  readonly reason: string;
  /** Whether the update can change it. */
  readonly isReached: boolean;
  readonly isRecursive: boolean;
  readonly usesAutoinc: boolean;
}

export function orderedStrata(
  program: Program,
  changed: readonly RelationId[],
  demanded: readonly RelationId[],
): OrderedStratum[] {
  const reached = new Set(changed);
  return strataBehind(program, demanded).flatMap((index) => {
    const stratum = program.strata[index];
    const rules = [...rulesOf(program, stratum), ...subsumptionsOf(program, stratum)];
    const reason = orderDependence(program, stratum);
    // `autoinc` counts on from where other strata have left it, whether or not it reads them.
    const isNumbered = rules.some(usesAutoinc);
    const { relations } = stratum;
    const reads = rules.flatMap(relationsReadBy).filter((id) => !relations.includes(id));
    const isReached = isNumbered || reads.some((id) => reached.has(id));
    if (isReached) for (const id of relations) reached.add(id);
    return reason === undefined
      ? []
      : [{ relations, reads, reason, isReached, isRecursive: stratum.recursive, usesAutoinc: isNumbered }];
  });
}
