import type { Mistakes, TupleRef } from "@backout/protocol";
import { indexGroups, type Mix, without } from "@backout/repair";
import type { Inquiry } from "../inquiry.js";
import { MOST_TRIALS, shrink } from "./shrink.js";
import type { Obstacle, Step } from "./step.js";

/** Per state and step. A few tuples usually name all the causes, and a trial tells if they do not. */
const MOST_PROOFS = 256;

/** Each step is a trial. */
const MOST_STEPS = 8;

/** Delta debugging among the groups that proofs point to, and among more only if those are no answer. */
export async function* amongSuspects(inquiry: Inquiry, { reason }: Pick<Obstacle, "reason">): Step {
  const { search, question, setting } = inquiry;
  if ((question.alternatives ?? 1) > 1) return undefined;
  const note = `Delta debugging was used, because ${reason}.`;
  // It must stand even if the time ends the step.
  setting.notes.push(note);
  for await (const groups of suspects(inquiry)) {
    if (!(yield* shrink(search, groups))) continue;
    yield* improve(inquiry);
    return { kind: "unproven", reason };
  }
  setting.notes.pop();
  return undefined;
}

/** Looks for a cheaper answer among the suspects, without each group of the best one in turn. It proves nothing. */
export async function* improve(inquiry: Inquiry): Step<void> {
  const { search, question } = inquiry;
  const { lowerBound } = search;
  const last = question.deadline === undefined ? search.tests + inquiry.affordableTrials(0, MOST_TRIALS) : Infinity;
  const isDone = (): boolean => search.bestCost <= lowerBound || search.tests >= last;
  if (isDone()) return;
  for await (const pool of suspects(inquiry)) {
    const tried = new Set(search.forced);
    const next = (): number | undefined => search.answers[0].find((group) => !tried.has(group));
    for (let left = next(); left !== undefined; left = next()) {
      tried.add(left);
      yield* shrink(search, without([...search.answers[0], ...pool], [left]));
      if (isDone()) return;
    }
  }
}

/**
 * Ever wider sets of the groups that seem to matter. They are guesses, and prove nothing.
 *
 * Each step flips the groups so far, and adds those on one proof of each fault that is left, in the state that has the
 * tuple. Failing that, it adds those behind the tuples of ordered strata that only one of the two states has, which may
 * have turned others away. Last come the groups of a slice that was given up, or else all behind the intended output.
 */
async function* suspects(inquiry: Inquiry): AsyncGenerator<Mix> {
  const { question, evaluator } = inquiry;
  const groupOf = indexGroups(question);
  const groups = new Set<number>();
  const widens = (changes: readonly number[]): boolean => {
    const { size } = groups;
    for (const change of changes) groups.add(groupOf(change));
    return groups.size > size;
  };
  const mistakes = (ofOrder: boolean): Promise<Mistakes> =>
    evaluator.mistakes({ ...inquiry.about, most: MOST_PROOFS, ofOrder });
  for (let step = 0; step < MOST_STEPS; step++) {
    if (!(await inquiry.moveTo(without([...groups], question.excluded ?? []), "founded"))) break;
    const faults = await mistakes(false);
    if (faults.unwanted.length + faults.missing.length + faults.stuck === 0) break;
    if (
      !widens(await changesOnProofs(inquiry, faults)) &&
      !widens(await changesOnProofs(inquiry, await mistakes(true)))
    )
      break;
    yield [...groups];
  }
  if (widens(inquiry.relevant ?? (await evaluator.changesBehind(inquiry.about)).changes)) yield [...groups];
}

/** A tuple that a proof negates is proven in turn, in the other state. */
async function changesOnProofs(inquiry: Inquiry, { unwanted, missing }: Mistakes): Promise<number[]> {
  const found: number[] = [];
  const seen = new Set<string>();
  const isNew = ({ relation, row }: TupleRef): boolean => seen.size < seen.add(`${relation} ${row}`).size;
  for (let isHere = true; unwanted.length + missing.length > 0; isHere = !isHere) {
    const [own, other] = isHere ? [unwanted, missing] : [missing, unwanted];
    const stride = Math.ceil(own.length / MOST_PROOFS);
    const tuples = own.splice(0).filter((tuple, at) => at % stride === 0 && isNew(tuple));
    if (tuples.length === 0) continue;
    const { inputs, premises, nodeRelation, nodeRow } = await inquiry.proofs(tuples, isHere ? "current" : "far");
    for (const { change } of inputs) found.push(change);
    for (const premise of premises)
      if (premise & 1) other.push({ relation: nodeRelation[premise >> 1], row: nodeRow[premise >> 1] });
  }
  return found;
}
