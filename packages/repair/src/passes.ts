import { Lanes } from "./circuit/lanes.js";
import { Clock } from "./clock.js";
import type { Question, Slice } from "./question.js";
import { Judge } from "./search/judge.js";
import { circuitOfSlice } from "./slice-circuit.js";

/** Whether the goals of a slice hold with exactly these groups flipped. No engine is asked. */
export async function passesSlice(question: Question, slice: Slice, groups: readonly number[]): Promise<boolean> {
  const clock = new Clock(undefined, question.signal, question.checkLimits);
  const flipped = new Set(groups);
  const excluded = [...question.groups.keys()].filter((group) => !flipped.has(group));
  const { circuit, goals } = await circuitOfSlice({ ...question, forced: groups, excluded }, slice, clock);
  return new Judge(new Lanes(circuit), goals, clock).passes(new Uint8Array(1));
}
