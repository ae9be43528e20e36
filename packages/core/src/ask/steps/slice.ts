import { LimitError } from "@backout/datalog/model";
import type { Nogood, TupleGoal } from "@backout/protocol";
import { bySlices } from "@backout/repair";
import type { Inquiry } from "../inquiry.js";
import { contestedSlice } from "./contested-slice.js";
import { relaxedSlice } from "./relaxed-slice.js";
import type { Done, GoalSlices, Obstacle, Step } from "./step.js";

/** The exact slices of the last questions about one update. */
export type KeptSlices = Map<string, GoalSlices>;

/** A rollback and a localization of one intended output, asked in turn, both find theirs. */
const SLICES_KEPT = 2;

export const NO_TIME: Obstacle = { kind: "large", reason: "the time limit left no time to read all derivations" };

export function sliceKeyOf({ posed, demands }: Inquiry): string {
  return JSON.stringify([posed.key, demands]);
}

/** The exact method under one numbering, on the kind of slice that the bounds allow. */
export async function* bySlice(
  inquiry: Inquiry,
  kept: KeptSlices,
  nogoods: readonly Nogood[] = [],
): Step<Done | Obstacle> {
  const found = yield* proposeBy(inquiry, kept, nogoods);
  if (found.kind !== "done" || found.conflict === undefined || found.isExact) return found;
  // A relaxed slice may need more goals for a conflict than the engine does.
  let { goals, isUnshrunk } = found.conflict;
  try {
    for (const goal of goals.length > 1 ? goals : []) {
      const rest = goals.filter((other) => other !== goal);
      const fewer = await inquiry.with(rest);
      await fewer.search.run(proposeBy(fewer, new Map(), nogoods));
      const { status } = fewer.search.outcome();
      if (status === "impossible") goals = rest;
      else isUnshrunk ||= status === "unknown";
    }
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    isUnshrunk = true;
  }
  return { kind: "done", conflict: { goals, isUnshrunk } };
}

async function* proposeBy(
  inquiry: Inquiry,
  kept: KeptSlices,
  nogoods: readonly Nogood[],
): Step<(Done & { isExact: boolean }) | Obstacle> {
  const slices = await slicesFor(inquiry, kept);
  if ("kind" in slices) return slices;
  const proposal = yield* bySlices(inquiry.search, inquiry.solver, { ...slices, nogoods });
  if (typeof proposal === "string") return { kind: "large", reason: proposal };
  const [{ mixes, accounts, conflict, conflictUnshrunk = false }, goals, isExact] = [
    proposal,
    slices.goals(),
    slices.isExact(),
  ];
  if (conflict)
    return {
      kind: "done",
      isExact,
      conflict: { goals: conflict.map((at) => goals[at]), isUnshrunk: conflictUnshrunk },
    };
  if (mixes.length === 0) return NO_TIME;
  const inEveryOrder = inquiry.ordered && (await slices.holdsInEveryOrder(mixes[0])) ? mixes[0] : undefined;
  // A relaxed slice knows only some of the goals that a group accounts for.
  return { kind: "done", isExact, inEveryOrder, accounts: isExact ? { mixes, accounts, goals } : undefined };
}

async function slicesFor(inquiry: Inquiry, kept: KeptSlices): Promise<GoalSlices | Obstacle> {
  const { evaluator, provenance, demands, posed } = inquiry;
  // Each number of `autoinc` depends on every match before it, so any tuple may get any number, and no slice is small.
  const counting = posed.ordered.find(({ usesAutoinc }) => usesAutoinc);
  if (counting) return { kind: "opaque", reason: counting.reason };
  const key = sliceKeyOf(inquiry);
  const known = kept.get(key);
  if (known) return known;

  const bounded = await evaluator.bound(inquiry.slicing);
  if (bounded.kind !== "bounded") return bounded.kind === "large" ? { ...bounded, kind: inquiry.tooLarge } : bounded;
  const { isContested, knowsEveryOrder } = bounded;
  const loose = new Set(bounded.loose);
  if (demands.some(({ relation }) => loose.has(relation))) {
    if (isContested) return { kind: "large", reason: "some part of the update removes most of a recursion" };
    return relaxedSlice(inquiry, loose);
  }
  const { bounds, goals } = await evaluator.showBounds(inquiry.slicing);
  if (isContested) return contestedSlice(inquiry, bounds, inquiry.goalsOf(goals), knowsEveryOrder);

  const { slice } = await provenance.slice({ ...inquiry.slicing, bounds });
  const exact = exactSlice(slice, inquiry.goalsOf(goals), knowsEveryOrder);
  kept.set(key, exact);
  for (const oldest of [...kept.keys()].slice(0, -SLICES_KEPT)) kept.delete(oldest);
  return exact;
}

function exactSlice(slice: Uint8Array, goals: readonly TupleGoal[], knowsEveryOrder: boolean): GoalSlices {
  return { slices: () => [slice], goals: () => goals, isExact: () => true, holdsInEveryOrder: () => knowsEveryOrder };
}

/** Where the work towards a slice has no bounds or meets a limit, other steps go on. */
export async function* unlessLimited<Ending>(inquiry: Inquiry, step: Step<Ending>): Step<Ending | Obstacle> {
  try {
    return yield* step;
  } catch (error) {
    // Only its name crosses a port.
    if (error instanceof Error && error.name === "UnboundedError") return { kind: "opaque", reason: error.message };
    if (!(error instanceof LimitError)) throw error;
    if (error.limit === "time") return NO_TIME;
    return { kind: error.limit === "tuples" ? inquiry.tooLarge : "large", reason: error.message };
  }
}
