import { deadlineIn, type Proposal, ProtocolError, type SolveRequest, sliceMessage } from "@backout/protocol";
import { Lanes } from "../circuit/lanes.js";
import { Clock, unlessOutOfTime } from "../clock.js";
import type { Oversight, Slice } from "../question.js";
import { ascending, costOf, forcedGroups } from "../search/groups.js";
import { accountsOf } from "./accounts.js";
import { Checker } from "./checker.js";
import { shrinkConflict } from "./conflict.js";
import { type Cut, costOfFlips, flippedVariables } from "./cut.js";
import { Optimizer } from "./optimizer.js";
import { disableAllProofs } from "./paper-ilp.js";
import { sideBySide, sliceOfNogoods } from "./side-by-side.js";
import { circuitOfSlice } from "./slice-circuit.js";

/** An early answer comes after this share of the time, and after so many times what the solver would need to start again. */
const [SHARE_BEFORE_EARLY, STARTS_BEFORE_EARLY] = [0.02, 4];
/** Past this share, starting again would cost more than an answer in hand is worth. */
const LAST_SHARE_FOR_EARLY = 0.25;

/** The cheapest mixes that meet the goals, with a proof, or a proof that there is none. */
export async function solve(request: SolveRequest, { signal, checkLimits, onBound }: Oversight): Promise<Proposal> {
  const [start, clock] = [performance.now(), new Clock(deadlineIn(request.seconds), signal, checkLimits)];
  const forced = forcedGroups(request);
  const nothing = { mixes: [], accounts: [], lowerBound: costOf(request, forced) };
  const { slice, goalOf } = sliceFor(request);
  const simplified = await unlessOutOfTime(clock.tick().then(() => circuitOfSlice(request, slice, clock)));
  if (simplified === undefined) return nothing;
  const { circuit, goals, costs, unit, groupOf } = simplified;
  const mixOf = (variables: readonly number[]): number[] => ascending([...forced, ...variables.map((v) => groupOf[v])]);
  if (request.method === "paper") {
    const found = await unlessOutOfTime(disableAllProofs(simplified, costs, clock).then((picked) => ({ picked })));
    if (found?.picked) return { ...nothing, mixes: [mixOf(found.picked)] };
    return found ? { ...nothing, lowerBound: Number.POSITIVE_INFINITY } : nothing;
  }

  const checker = new Checker(new Lanes(circuit), goals, clock);
  const span = clock.deadline - start;
  const early = Math.max(SHARE_BEFORE_EARLY * span, STARTS_BEFORE_EARLY * (performance.now() - start));
  const earlyFrom = request.takesEarlyAnswer && early < LAST_SHARE_FOR_EARLY * span ? start + early : Infinity;
  const [cuts, mixes]: [Cut[], number[][]] = [[], []];
  let [lowerBound, isEarly] = [nothing.lowerBound, false];
  for (let isLate = false; !isLate && mixes.length < (request.alternatives ?? 1); ) {
    const optimizer = new Optimizer(checker, cuts, costs, clock);
    const bound = (): number => nothing.lowerBound + unit * optimizer.lowerBound;
    const afterRound = async (): Promise<void> => {
      if (mixes.length > 0) return;
      onBound?.(bound());
      if (performance.now() < earlyFrom) return;
      if (!optimizer.best) await optimizer.tryFarState();
      isEarly ||= optimizer.best !== undefined && clock.millisecondsLeft > 0;
      if (isEarly) clock.deadline = start;
    };
    const proof = await unlessOutOfTime(optimizer.findCheapest(afterRound));
    isLate = proof === undefined;
    if (proof === "infeasible" && mixes.length === 0) {
      const shrunk = await shrinkConflict(checker.lanes, goals, cuts, clock);
      const pending = new Set(shrunk.goals);
      const conflict = goalOf([...goals.keys()].filter((index) => pending.delete(goals[index])));
      return { ...nothing, lowerBound: Infinity, conflict, ...(!shrunk.isMinimal && { conflictUnshrunk: true }) };
    }
    if (isLate && !optimizer.best) await optimizer.tryFarState();
    if (mixes.length === 0) lowerBound = bound();
    if (!optimizer.best) break;
    const variables = flippedVariables(optimizer.best);
    const isProven = proof === "optimal" || costOfFlips(optimizer.best, costs) <= optimizer.lowerBound;
    if (mixes.push(mixOf(variables)) === 1 && isProven) lowerBound = costOf(request, mixes[0]);
    // The next may not contain this one.
    cuts.push({ literals: Int32Array.from(variables, (variable) => 2 * variable + 1) });
  }
  const accounts: number[][][] = [];
  for (const mix of mixes) accounts.push((await accountsOf(checker, simplified, mix, clock)).map(goalOf));
  return { mixes, accounts, lowerBound, isEarly };
}

/** One slice for all of the request, and the request's own goals for some of its. */
function sliceFor({ slices, nogoods = [], verb, groups }: SolveRequest): {
  slice: Slice;
  goalOf(goals: number[]): number[];
} {
  const own = slices.map((bytes) => sliceMessage.decode(bytes)).reduce(sideBySide);
  const known = new Set(groups.flatMap(({ changes }) => changes));
  const stray = own.graph.inputs.find(({ change }) => !known.has(change));
  if (stray) throw new ProtocolError(`the slice has the change ${stray.change}, which is in no group of the question`);
  if (nogoods.length === 0) return { slice: own, goalOf: (goals) => goals };
  const { length } = own.goals;
  return {
    slice: sideBySide(own, sliceOfNogoods(nogoods, verb)),
    goalOf: (goals) => [
      ...new Set(goals.flatMap((goal) => (goal < length ? goal : (nogoods[goal - length].goal ?? [])))),
    ],
  };
}
