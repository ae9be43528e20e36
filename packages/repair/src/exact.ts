import { accountsOf } from "./accounts.js";
import { Lanes } from "./circuit/lanes.js";
import { Clock, unlessOutOfTime } from "./clock.js";
import { ascending, contradictsItself, costOf, forcedGroups, rankAnswers } from "./groups.js";
import type { Check, Outcome, Question, Slice } from "./question.js";
import { shrinkConflict } from "./search/conflict.js";
import { type Cut, costOfFlips, type Flips, flippedVariables } from "./search/cut.js";
import { Judge } from "./search/judge.js";
import { Search, type Verdict } from "./search/search.js";
import { circuitOfSlice, type SliceCircuit } from "./slice-circuit.js";
import { Verifier } from "./verifier.js";

/** The share of the time left that a search gets before an answer of it is verified, to have one in hand. */
const SHARE_BEFORE_SAFEGUARD = 0.02;
/** The share of the time left that is kept for verifying the last answer, unless checks prove slower. */
const SHARE_FOR_VERIFYING = 0.05;

interface Inquiry extends SliceCircuit {
  readonly question: Question;
  readonly clock: Clock;
  readonly verifier: Verifier;
  readonly judge: Judge;
  readonly cuts: Cut[];
}

interface Finding {
  readonly verdict: Verdict | "time";
  readonly answer: readonly number[] | undefined;
  readonly lowerBound: number;
}

/** The cheapest sets of groups that meet the goals, with a proof, or a proof that there is none. */
export async function solveExact(question: Question, slice: Slice, check: Check): Promise<Outcome> {
  if (contradictsItself(question)) return { status: "impossible", conflict: [], tests: 0 };
  const clock = new Clock(question.deadline, question.signal, question.checkLimits);
  const simplified = await unlessOutOfTime(clock.tick().then(() => circuitOfSlice(question, slice, clock)));
  if (simplified === undefined) {
    return { status: "unknown", reason: "time", lowerBound: costOf(question, forcedGroups(question)), tests: 0 };
  }
  const judge = new Judge(new Lanes(simplified.circuit), simplified.goals, clock);
  const verifier = new Verifier(question, check);
  const inquiry: Inquiry = { ...simplified, question, clock, verifier, judge, cuts: [] };

  const { verdict, answer, lowerBound } = await findNext(inquiry);
  if (verdict === "infeasible") return explainImpossible(inquiry);
  if (!answer) return { status: "unknown", reason: "time", lowerBound, tests: verifier.tests };
  const answers = [answer];
  for (let last: Finding["verdict"] = verdict; last !== "time" && answers.length < (question.alternatives ?? 1); ) {
    const next = await findNext(inquiry);
    if (!next.answer) break;
    answers.push(next.answer);
    last = next.verdict;
  }
  const ranked = rankAnswers(question, answers);
  const accounts: number[][][] = [];
  for (const groups of ranked) accounts.push(await accountsOf(judge, simplified, groups, clock));
  return {
    status: verdict === "minimum" ? "minimum" : "verified",
    answers: ranked,
    accounts,
    lowerBound,
    tests: verifier.tests,
  };
}

/** The cheapest verified answer that contains no earlier one. Adds the cut that bars its supersets in turn. */
async function findNext({ question, clock, verifier, judge, cuts, costs, unit, groupOf }: Inquiry): Promise<Finding> {
  const forced = forcedGroups(question);
  const forcedCost = costOf(question, forced);
  const groupsOf = (flips: Flips): number[] =>
    ascending([...forced, ...flippedVariables(flips).map((v) => groupOf[v])]);
  const search = new Search(judge, cuts, costs, clock);
  const isFirst = cuts.length === 0;
  const deadline = question.deadline ?? Number.POSITIVE_INFINITY;
  const start = performance.now();
  const span = Number.isFinite(deadline) ? deadline - start : undefined;
  let verified: Flips | undefined;

  const verifyBest = async (): Promise<void> => {
    if (!search.best) return;
    await verifier.confirm(groupsOf(search.best), true);
    verified = search.best;
  };
  const afterRound = async (): Promise<void> => {
    if (isFirst) question.onProgress?.({ tests: verifier.tests, lowerBound: forcedCost + unit * search.lowerBound });
    if (span === undefined) return;
    if (!search.best && performance.now() - start > SHARE_BEFORE_SAFEGUARD * span) await search.tryFarState();
    if (!verified && performance.now() - start > SHARE_BEFORE_SAFEGUARD * span) await verifyBest();
    clock.deadline = deadline - Math.max(SHARE_FOR_VERIFYING * span, 2 * verifier.slowest);
  };

  if (span !== undefined) clock.deadline = deadline - SHARE_FOR_VERIFYING * span;
  const searched = (await unlessOutOfTime(search.findCheapest(afterRound))) ?? "time";
  clock.deadline = deadline;
  if (searched === "time" && !search.best) await search.tryFarState();
  await unlessOutOfTime(verifyBest());
  const meetsBound = verified !== undefined && costOfFlips(verified, costs) <= search.lowerBound;
  const verdict = meetsBound ? "minimum" : verified === search.best ? searched : "time";
  const answer = verified && groupsOf(verified);
  const lowerBound = answer && verdict === "minimum" ? costOf(question, answer) : forcedCost + unit * search.lowerBound;
  if (isFirst) question.onProgress?.({ tests: verifier.tests, lowerBound });
  if (verified) cuts.push({ literals: Int32Array.from(flippedVariables(verified), (variable) => 2 * variable + 1) });
  return { verdict, answer, lowerBound };
}

async function explainImpossible({ question, clock, verifier, judge, cuts, goals }: Inquiry): Promise<Outcome> {
  // The engine cannot confirm that nothing passes, but it can refute a slice that is wrong about the starting state.
  await unlessOutOfTime(verifier.confirm(forcedGroups(question), false));
  const shrunk = await shrinkConflict(judge.lanes, goals, cuts, clock);
  const pending = new Set(shrunk.goals);
  const conflict = [...goals.keys()].filter((index) => pending.delete(goals[index]));
  return {
    status: "impossible",
    conflict,
    tests: verifier.tests,
    ...(!shrunk.isMinimal && { conflictUnshrunk: true }),
  };
}
