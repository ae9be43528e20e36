import type { Clock } from "../clock.js";
import type { Checker } from "./checker.js";
import type { SliceCircuit } from "./slice-circuit.js";

const LANES = 32;

/**
 * For each group of an answer, the goals that fail if that group alone is left out. A forced group has none, and nor
 * have the groups of a large answer that the time does not allow.
 */
export async function accountsOf(
  checker: Checker,
  { goals, groupOf }: SliceCircuit,
  answer: readonly number[],
  clock: Clock,
): Promise<number[][]> {
  const { lanes, cone } = checker;
  const accounts: number[][] = answer.map(() => []);
  const placeOf = new Map(answer.map((group, place) => [group, place]));
  for (let first = 0; first < answer.length; first += LANES) {
    for (const variable of cone.variables) {
      const place = placeOf.get(groupOf[variable]);
      const leftOut = place !== undefined && place >= first && place < first + LANES ? 1 << (place - first) : 0;
      const flipped = place === undefined ? 0 : ~leftOut;
      lanes.assign(2 * variable, flipped, ~flipped);
    }
    const work = lanes.evaluate(cone);
    for (let goal = 0; goal < goals.length; goal++) {
      for (let failing = ~lanes.sure[goals[goal]]; failing !== 0; failing &= failing - 1) {
        accounts[first + 31 - Math.clz32(failing & -failing)].push(goal);
      }
    }
    if (clock.isDueAfter(work) && !(await clock.hasTime())) break;
  }
  return accounts;
}
