import type { TupleRef } from "@backout/protocol";
import { withAlternatives } from "./alternatives.js";
import { Clock, unlessOutOfTime } from "./clock.js";
import { ascending, changesOf, contradictsItself, costOf, forcedGroups, indexGroups } from "./groups.js";
import { disableProofs, enableOneProof, type Progress, type Step } from "./paper-steps.js";
import type { Outcome, ProofSource, Question } from "./question.js";

/** The paper's Algorithms 1 to 3, with the answer checked on the engine and extended until it holds. */
export async function solvePaper(question: Question, source: ProofSource): Promise<Outcome> {
  const clock = new Clock(question.deadline, question.signal, question.checkLimits);
  const groupOf = indexGroups(question);
  const lowerBound = costOf(question, forcedGroups(question));
  let tests = 0;

  /** Each round adds a group or gives up, so there are at most as many rounds as groups. */
  const run = async (excluded: ReadonlySet<number>): Promise<number[] | undefined> => {
    const chosen = new Set(question.forced);
    for (;;) {
      await clock.tick();
      tests++;
      const { unwanted, missing, stuck } = await source.moveTo(changesOf(question, chosen));
      question.onProgress?.({ tests, lowerBound });
      if (unwanted.length === 0 && missing.length === 0) return stuck === 0 ? ascending(chosen) : undefined;
      const before = chosen.size;
      const mended = await mendFaults(source, unwanted, missing, { question, groupOf, chosen, excluded }, clock);
      if (!mended || chosen.size === before) return undefined;
    }
  };

  if (contradictsItself(question)) return { status: "unknown", reason: "stuck", lowerBound, tests };
  const first = await unlessOutOfTime(run(new Set(question.excluded)).then((answer) => ({ answer })));
  if (!first?.answer) return { status: "unknown", reason: first ? "stuck" : "time", lowerBound, tests };
  return withAlternatives(question, first.answer, run, () => tests);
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
  clock: Clock,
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
      await clock.tick();
      const faults = unwanted.splice(0);
      const step = await disableProofs(await source.allProofs(faults), faults.length, progress, clock);
      if (!step) return false;
      take(step, missing);
    }
    if (missing.length > 0) {
      await clock.tick();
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
