import type { RelationId } from "@backout/datalog/model";
import type { Demand, TupleGoal } from "@backout/protocol";
import { changesOf } from "@backout/repair";
import { State } from "@backout/store";
import type { Inquiry } from "../inquiry.js";
import type { GoalSlices } from "./step.js";

/** Per state. A few unwanted tuples usually name all the causes, and the engine tells if they do not. */
const MOST_PROOFS = 256;

/**
 * Slices for where `must` is loose:
 *
 * - for a wanted tuple, one stops at what the loose relations are assumed to hold, so it errs towards true;
 * - in the other, an unwanted tuple has only some of its proofs, so it errs towards false.
 *
 * A mix that the engine refutes refines them until they agree with the engine on it, so none comes twice.
 */
export async function relaxedSlice(inquiry: Inquiry, loose: ReadonlySet<RelationId>): Promise<GoalSlices> {
  const { evaluator, provenance, question, demands } = inquiry;
  const needsProofs = ({ holds, relation }: Demand): boolean => !holds && loose.has(relation);
  const byProofs = await inquiry.with(demands.filter(needsProofs));
  const byBounds = await inquiry.with(demands.filter((demand) => !needsProofs(demand)));

  const unwanted: TupleGoal[] = [];
  const addProofs = async (more: object): Promise<Uint8Array> => {
    const { notes } = await evaluator.show({ ...inquiry.slicing, isFar: false });
    return (await provenance.addProofs({ ...inquiry.slicing, notes, ...more })).slice;
  };
  const proveUnwanted = async (more: object = {}): Promise<Uint8Array> => {
    const faults = await evaluator.faults({
      ...byProofs.slicing,
      state: State.current,
      most: MOST_PROOFS,
      isSample: true,
    });
    const tuples = byProofs.goalsOf(faults.goals);
    unwanted.push(...tuples);
    return addProofs({ ...more, tuples });
  };
  const assume = async (assumesLess: boolean): Promise<{ slice: Uint8Array; goals: TupleGoal[] }> => {
    const { bounds, goals } = await evaluator.showBounds({ ...byBounds.slicing, assumesLess });
    return { ...(await provenance.slice({ ...inquiry.slicing, bounds })), goals: byBounds.goalsOf(goals) };
  };

  await evaluator.move({ ...inquiry.slicing, flipped: [], ranks: "founded" });
  await proveUnwanted({ loose: [...loose] });
  await evaluator.move({ ...inquiry.slicing, flipped: changesOf(question, question.groups.keys()), ranks: "founded" });
  let proofs = await addProofs({});
  let assumed = await assume(false);
  return {
    deadline: inquiry.setting.sliceDeadline,
    slices: () => [assumed.slice, proofs],
    goals: () => [...assumed.goals, ...unwanted],
    isExact: () => false,
    holdsInEveryOrder: () => false,
    async refine(mix, faults) {
      const broken = inquiry.goalsOf(faults.goals);
      const lacksProofs = broken.some(needsProofs);
      if (!(await inquiry.moveTo(mix, lacksProofs ? "founded" : "spent"))) return undefined;
      if (!broken.every(needsProofs)) assumed = await assume(true);
      if (lacksProofs) proofs = await proveUnwanted();
      return [];
    },
  };
}
