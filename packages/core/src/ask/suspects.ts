import { strataBehind } from "@backout/evaluator/internal";
import { opposite, type TupleRef } from "@backout/protocol";
import { allowedGroups, changesOf, forcedGroups, indexGroups } from "@backout/repair/internal";
import { State, type StateBits } from "@backout/store";
import { brokenGoals, isBrokenIn, tupleOf } from "../intent.js";
import type { Inquiry } from "./inquiry.js";

/** Per state and step. A few tuples usually name all the causes, and a trial tells if they do not. */
const MOST_PROOFS = 256;

/** Each step is a trial. */
const MOST_STEPS = 8;

/**
 * Ever wider sets of the groups that seem to matter. They are guesses, and prove nothing.
 *
 * Each step flips the groups so far, and adds those on one proof of each fault that is left, in the state that has the
 * tuple. Failing that, it adds those behind the tuples of ordered strata that only one of the two states has, which may
 * have turned others away. Last come the groups of a slice that was given up, or else all behind the intended output.
 */
export async function* suspects(inquiry: Inquiry): AsyncGenerator<readonly number[]> {
  const { subject, question, demands, start, ordered, relevant } = inquiry;
  const { program, store } = subject.engine;
  const groupOf = indexGroups(question);
  const open = new Set(allowedGroups(question));
  const groups = new Set<number>();
  const widens = (changes: readonly number[]): boolean => {
    const { size } = groups;
    for (const change of changes) groups.add(groupOf(change));
    return groups.size > size;
  };

  const far = State[opposite(start)];
  const rivals = (state: StateBits, other: StateBits): TupleRef[] =>
    ordered
      .flatMap(({ relations }) => relations)
      .flatMap((relation) =>
        sample(Array.from(store.relations[relation].rows(state, other))).map((row) => ({ relation, row })),
      );
  const faults = (holds: boolean): TupleRef[] =>
    sample(brokenGoals(store, demands, State.current).filter((goal) => goal.holds === holds))
      .filter((goal) => !isBrokenIn(store, goal, far))
      .map((goal) => tupleOf(store, goal, holds ? far : State.current));
  for (let step = 0; step < MOST_STEPS; step++) {
    const flipped = [...forcedGroups(question), ...[...groups].filter((group) => open.has(group))];
    if (!(await moveForProofs(inquiry, changesOf(question, flipped)))) break;
    if (brokenGoals(store, demands, State.current).length === 0) break;
    const isWider =
      widens(await changesOnProofs(inquiry, faults(false), faults(true))) ||
      widens(await changesOnProofs(inquiry, rivals(State.current, far), rivals(far, State.current)));
    if (!isWider) break;
    yield [...groups];
  }

  const demanded = demands.map(({ relation }) => relation);
  const behind = new Set(strataBehind(program, demanded).flatMap((index) => program.strata[index].relations));
  if (widens(relevant ?? subject.states.changes.flatMap(({ relation }, at) => (behind.has(relation) ? [at] : []))))
    yield [...groups];
}

/** Tells whether the program has ended there. */
async function moveForProofs(inquiry: Inquiry, flipped: readonly number[]): Promise<boolean> {
  try {
    await inquiry.onProbation(() => inquiry.subject.states.moveTo(inquiry.start, flipped, "founded"));
    return true;
  } catch (error) {
    inquiry.giveUp(error);
    return false;
  }
}

/** Of tuples of the current state and of the far one. A tuple that a proof negates is proven in turn, in the other state. */
async function changesOnProofs({ subject, start }: Inquiry, here: TupleRef[], there: TupleRef[]): Promise<number[]> {
  const { provenance, states } = subject;
  const { changes } = states;
  const found: number[] = [];
  const seen = new Set<string>();
  const isNew = ({ relation, row }: TupleRef): boolean => seen.size < seen.add(`${relation} ${row}`).size;
  for (let isHere = true; here.length + there.length > 0; isHere = !isHere) {
    const [own, other] = isHere ? [here, there] : [there, here];
    const tuples = sample(own.splice(0)).filter(isNew);
    if (tuples.length === 0) continue;
    const { inputs, premises, nodeRelation, nodeRow } = await (isHere
      ? provenance.oneProof(tuples, { against: State[opposite(start)], changes })
      : states.visit(opposite(start), () => provenance.oneProof(tuples, { against: State[start], changes })));
    for (const { change } of inputs) found.push(change);
    for (const premise of premises)
      if (premise & 1) other.push({ relation: nodeRelation[premise >> 1], row: nodeRow[premise >> 1] });
  }
  return found;
}

function sample<Item>(items: readonly Item[]): Item[] {
  const stride = Math.ceil(items.length / MOST_PROOFS);
  return items.filter((_, at) => at % stride === 0);
}
