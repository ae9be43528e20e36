import type { TupleRef } from "@backout/protocol";
import type { ProofSource, Solver } from "../question.js";
import { changesOf, indexGroups } from "../search/groups.js";
import type { Search } from "../search/search.js";
import type { Model } from "../search/space.js";
import { withAlternatives } from "./alternatives.js";
import { disableProofs, enableOneProof, type Progress, type Step } from "./paper-steps.js";

/** The paper's Algorithms 1 to 3, again from each mix that fails. Each round adds a group or gives up, as it does once `mayGoOn` says no. */
export function byPaper(search: Search, source: ProofSource, solver: Solver, mayGoOn = () => true): Model<unknown> {
  const { space: question, forced } = search;
  const groupOf = indexGroups(question);
  return withAlternatives(search, async function* (excluded) {
    for (const chosen = new Set(forced); mayGoOn(); ) {
      const mix = [...chosen];
      const { kind } = yield mix;
      if (kind !== "fails") return kind === "passes" ? mix : undefined;
      const { unwanted, missing } = await source.moveTo(changesOf(question, mix));
      const mended = await mendFaults(source, unwanted, missing, { question, solver, groupOf, chosen, excluded });
      if (!mended || chosen.size === mix.length) break;
    }
    return undefined;
  });
}

/**
 * Algorithm 3: adds to `chosen` what mends the faults of the current state, and tells whether excluded groups allowed
 * it. A negated tuple of one problem is a fault of its dual, in a lower stratum.
 */
async function mendFaults(
  source: ProofSource,
  unwantedFaults: readonly TupleRef[],
  missingFaults: readonly TupleRef[],
  sofar: Omit<Progress, "isHandedOver"> & { readonly chosen: Set<number> },
): Promise<boolean> {
  const handedOver = new Set<string>();
  const progress: Progress = { ...sofar, isHandedOver: (tuple) => handedOver.has(keyOf(tuple)) };
  const unwanted: TupleRef[] = [];
  const missing: TupleRef[] = [];
  const take = ({ groups, negated }: Step, faults: TupleRef[]): void => {
    for (const group of groups) sofar.chosen.add(group);
    for (const tuple of negated) {
      if (!progress.isHandedOver(tuple)) faults.push(tuple);
      handedOver.add(keyOf(tuple));
    }
  };
  take({ groups: [], negated: unwantedFaults }, unwanted);
  take({ groups: [], negated: missingFaults }, missing);
  while (unwanted.length > 0 || missing.length > 0) {
    if (unwanted.length > 0) {
      const faults = unwanted.splice(0);
      const step = await disableProofs(await source.allProofs(faults), faults.length, progress);
      if (!step) return false;
      take(step, missing);
    }
    if (missing.length > 0) {
      const faults = missing.splice(0);
      const step = enableOneProof(await source.oneProof(faults), faults.length, progress);
      if (!step) return false;
      take(step, unwanted);
    }
  }
  return true;
}

function keyOf({ relation, row }: TupleRef): string {
  return `${relation} ${row}`;
}
