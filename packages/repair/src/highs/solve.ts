import { freeAddressSpace } from "@backout/store/memory";
import { type Clock, timeLimit } from "../clock.js";
import type { IntegerProgram } from "../integer-program.js";
import { wholeCosts } from "../whole-costs.js";
import { loadHighs, type Model, type Result, runHighs } from "./run.js";

export interface Optimum {
  /** The columns that are 1. */
  readonly ones: readonly number[];
  /** If not, the costs are beyond what HiGHS can prove, or the time or the nodes ran out, and only `lowerBound` is proven. */
  readonly proven: boolean;
  readonly lowerBound: number;
  /** The nodes ran out. */
  readonly isStopped: boolean;
}

/** A solution to start from, as the values of the first columns, and how many nodes to search for a better one. */
export interface WarmStart {
  readonly start: Float64Array;
  readonly mostNodes: number | undefined;
}

/*
 * Where all costs are multiples of a unit, HiGHS drops a branch whose bound passes "the best so far, less one unit" by
 * its tolerance. A bound's rounding error grows with the objective, and once it passes the tolerance, a solution that is
 * exactly one unit cheaper is lost. So the objective must be small, and the unit still far above the tolerance.
 */

/** Whole costs go up to this, and are then divided by a power of two. The unit stays 150 times the tolerance. */
const LARGEST_COST = 2 ** 20;
const LARGEST_SCALED_COST = 16;
/** The tolerance is 10⁻¹¹ of this. False optima have been seen at 1.4 · 10⁻¹³ and below. */
const LARGEST_TRUSTED_OBJECTIVE = 1e4;

/** WebAssembly reserves 10 GiB. With less than this left under a cap, the store needs them more. */
const LEAST_ADDRESS_SPACE = 2 ** 36;
/** Under a signal, a call that blocks the event loop for longer starts over in a child. Most are far shorter. */
const MOST_BLOCKED_MILLISECONDS = 400;
/** A model with more coefficients can take that long before HiGHS first looks at its clock. */
const LARGEST_BLOCKING_MODEL = 200_000;
const MILLISECONDS_BETWEEN_LOOKS = 50;
/** Roughly, in the units of `Clock.spent`. */
const WORK_OF_CALL = 500_000;
const WORK_OF_ITERATION = 3000;

/** Minimises on HiGHS. Throws a time limit if the deadline strikes before there is any solution. */
export async function solveOnHighs(
  program: IntegerProgram,
  clock: Clock,
  warm?: WarmStart,
): Promise<Optimum | "infeasible"> {
  clock.look("highs");
  const { costs, unit, exact } = wholeCosts(program.costs, LARGEST_COST);
  const largest = costs.reduce((most, cost) => Math.max(most, cost), LARGEST_SCALED_COST);
  const scale = 2 ** Math.ceil(Math.log2(largest / LARGEST_SCALED_COST));
  const model = {
    costs: costs.map((cost) => cost / scale),
    isInteger: Int32Array.from(program.isInteger, Number),
    rows: program.rows(),
    ...warm,
  };
  const result = (await runHere(model, clock)) ?? (await (await import("./child.js")).runInChild(model, clock));
  if (result === "infeasible") return result;
  if (result === "interrupted") throw new Error("internal error: HiGHS was interrupted for no reason");
  const { isStopped, iterations } = result;
  const { numRows, indices } = model.rows.matrix;
  clock.spend(WORK_OF_CALL + 1000 * indices.length + iterations * (WORK_OF_ITERATION + 4 * (numRows + costs.length)));
  const ones = result.ones ?? (isStopped && warm ? [...warm.start.keys()].filter((at) => warm.start[at]) : undefined);
  if (ones === undefined) throw timeLimit();
  const cost = ones.reduce((sum, column) => sum + costs[column], 0);
  const trusted = cost / scale <= LARGEST_TRUSTED_OBJECTIVE ? cost : cost - 1;
  // Every solution costs a whole number, so a bound that errs by less than a half rounds to a true one.
  const bound = Math.min(trusted, Math.max(0, Math.round(result.bound * scale)));
  return { ones, proven: exact && bound === cost, lowerBound: bound * unit, isStopped };
}

/** Undefined where the model needs a process of its own: for address space, or so that limits can strike. */
async function runHere(model: Model, clock: Clock): Promise<Result | undefined> {
  const isLimited = clock.signal !== undefined || Number.isFinite(clock.deadline);
  if (isLimited && model.rows.matrix.indices.length > LARGEST_BLOCKING_MODEL) return undefined;
  if (freeAddressSpace() < LEAST_ADDRESS_SPACE) return undefined;
  const highs = await loadHighs();
  await clock.tick();
  const left = clock.millisecondsLeft;
  const allowed = clock.signal ? Math.min(left, MOST_BLOCKED_MILLISECONDS) : left;
  let lastLook = performance.now();
  let struck: { readonly reason: unknown } | undefined;
  const result = runHighs(highs, model, allowed, () => {
    if (performance.now() - lastLook < MILLISECONDS_BETWEEN_LOOKS) return false;
    lastLook = performance.now();
    try {
      clock.look();
    } catch (reason) {
      struck = { reason };
    }
    return struck !== undefined;
  });
  if (struck) throw struck.reason;
  return typeof result === "object" && result.isLate && allowed < left ? undefined : result;
}
