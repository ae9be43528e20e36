import type { Bounds, Nogood, TupleGoal } from "@backout/protocol";
import { changesOf, nogoodAt, without } from "@backout/repair";
import type { Inquiry } from "../inquiry.js";
import type { GoalSlices } from "./step.js";

/** Each refutation derives the contested strata again, so the larger the store is, the fewer are waited for. */
const [FEWEST_REFUTATIONS, MOST_REFUTATIONS] = [4, 200];
const MOST_TUPLES_TRIED = 20_000_000;
/** Each costs a walk of the graph. */
const MOST_NOGOODS_AT_ONCE = 4;

/**
 * A slice through a choice domain, subsumption or a size limit. It passes what is an answer in some order of derivation, and after the
 * first refutation makes its choices in the engine's order. A goal that has failed on the engine fails from then on wherever the
 * changes that decide it are as they were, so no mix comes twice.
 */
export async function contestedSlice(
  inquiry: Inquiry,
  bounds: Bounds,
  goals: readonly TupleGoal[],
  knowsEveryOrder: boolean,
): Promise<GoalSlices> {
  const { provenance, solver, question } = inquiry;
  inquiry.relevant = (await provenance.readContests({ ...inquiry.slicing, bounds })).changes;
  const placeOf = new Map(goals.map((goal, at) => [nameOf(goal), at]));
  let sliced = await provenance.sliceContests({ order: "some" });
  let isInOwnOrder = false;
  return {
    deadline: inquiry.setting.sliceDeadline,
    mostRefutations: inquiry.affordableTrials(FEWEST_REFUTATIONS, MOST_REFUTATIONS, MOST_TUPLES_TRIED),
    slices: () => [sliced.slice],
    goals: () => goals,
    isExact: () => sliced.isExact,
    async refine(mix, faults) {
      if (!isInOwnOrder) sliced = await provenance.sliceContests({ order: "own" });
      isInOwnOrder = true;
      const broken = inquiry.goalsOf(faults.goals).flatMap((goal) => placeOf.get(nameOf(goal)) ?? []);
      const nogoods: Nogood[] = [];
      for (const goal of broken.slice(0, MOST_NOGOODS_AT_ONCE))
        nogoods.push(nogoodAt(changesOf(question, mix), (await provenance.changesBehind({ goal })).changes, goal));
      return nogoods.length > 0 ? nogoods : undefined;
    },
    async holdsInEveryOrder(mix) {
      if (!knowsEveryOrder) return false;
      const { slice } = await provenance.sliceContests({ order: "every" });
      const groups = question.groups.map(({ changes, cost }) => ({ changes, cost }));
      const only = { groups, forced: mix, excluded: without([...groups.keys()], mix) };
      return (await solver.solve({ method: "exact", verb: question.verb, ...only, slices: [slice] })).mixes.length > 0;
    },
  };
}

/** A pattern is one of the demands themselves. */
function nameOf(goal: TupleGoal): string | TupleGoal {
  return goal.kind === "row" ? `${goal.holds} ${goal.relation} ${goal.row}` : goal;
}
