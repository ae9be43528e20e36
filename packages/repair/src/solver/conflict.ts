import type { Literal } from "../circuit/circuit.js";
import type { Lanes } from "../circuit/lanes.js";
import { type Clock, unlessOutOfTime } from "../clock.js";
import { Checker } from "./checker.js";
import type { Cut } from "./cut.js";
import { Optimizer } from "./optimizer.js";

/**
 * Shrinks goals that cannot hold together until they can with any one left out, or the time runs out. `cuts` are
 * those that refuted them. Goals are dropped in blocks that halve, so a conflict of k among n takes O(k log n) searches.
 */
export async function shrinkConflict(
  lanes: Lanes,
  goals: Iterable<Literal>,
  cuts: readonly Cut[],
  clock: Clock,
): Promise<{ goals: Literal[]; isMinimal: boolean }> {
  const known = new Set(cuts);
  const costs = new Float64Array(lanes.circuit.variables + 1).fill(1);
  let conflict = [...new Set(goals)];

  const narrowTo = async (subset: Literal[]): Promise<boolean> => {
    const chosen = new Set<Literal | undefined>(subset);
    const own = [...known].filter(({ goal }) => chosen.has(goal));
    const hasAnswer = await new Optimizer(new Checker(lanes, subset, clock), own, costs, clock).hasAnswer();
    for (const cut of own) known.add(cut);
    if (!hasAnswer) conflict = subset;
    return !hasAnswer;
  };
  const dropBlocks = async (): Promise<true> => {
    const blamed = new Set(cuts.map(({ goal }) => goal));
    if (blamed.size < conflict.length) await narrowTo(conflict.filter((goal) => blamed.has(goal)));
    // Without any goal there is an answer, so a single goal is a minimal conflict.
    for (let size = conflict.length; size > 1; ) {
      size = Math.ceil(size / 2);
      for (let at = 0; at < conflict.length && conflict.length > 1; ) {
        if (!(await narrowTo(conflict.toSpliced(at, size)))) at += size;
      }
    }
    return true;
  };
  const isMinimal = (await unlessOutOfTime(dropBlocks())) ?? false;
  return { goals: conflict, isMinimal };
}
