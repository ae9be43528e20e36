import { EvaluationError, LimitError } from "@backout/datalog/model";
import { strataBehind } from "@backout/evaluator/internal";
import { type Slice, sliceMessage } from "@backout/protocol";
import type { Check, Outcome, Question } from "@backout/repair";
import type { Inquiry } from "../inquiry.js";
import { orderedStrata } from "../order.js";
import { solve } from "../solve.js";
import { sideBySide } from "./side-by-side.js";

/** Each costs a trial and a search. */
const MOST_NOGOODS = 100;

/**
 * The exact method on a slice and the inquiry's nogoods. A slice takes an undefined term as no match, so it may propose a
 * part on which a plain run stops. That makes a nogood of the changes that the rule reads, and the search starts again.
 */
export async function solveSlice(
  inquiry: Inquiry,
  question: Question,
  check: Check,
  slice: Uint8Array,
): Promise<Outcome> {
  const { nogoods } = inquiry;
  let tried = new Set<number>();
  const checkAll: Check = async (flipped) => {
    tried = new Set(flipped);
    return !nogoods.some((it) => [...it].every(([change, is]) => tried.has(change) === is)) && check(flipped);
  };
  const onProgress: Question["onProgress"] = ({ tests, lowerBound }) => {
    // A slice knows one numbering for `ord`, and under its own a part of the update may do better.
    if (inquiry.dependence === undefined) inquiry.lowerBound = Math.max(inquiry.lowerBound, lowerBound);
    question.onProgress?.({ tests: tests + inquiry.spentTests, lowerBound: inquiry.lowerBound });
  };
  while (nogoods.length <= MOST_NOGOODS) {
    try {
      if (nogoods.length === 0) return await solve("exact", { ...question, onProgress }, checkAll, slice);
      const own = sliceMessage.decode(slice);
      const both = sliceMessage.encode(sideBySide(own, sliceOf(inquiry)));
      return withinGoals(await solve("exact", { ...question, onProgress }, checkAll, both), own.goals.length);
    } catch (error) {
      if (!(error instanceof EvaluationError)) throw error;
      inquiry.giveUp(error);
      inquiry.spentTests++;
      nogoods.push(new Map(changesBehind(inquiry, error).map((change) => [change, tried.has(change)])));
    }
  }
  throw new LimitError("rounds", `${MOST_NOGOODS} candidate answers failed when they were evaluated`);
}

function changesBehind({ subject }: Inquiry, { relation }: EvaluationError): number[] {
  const { program } = subject.engine;
  const strata = strataBehind(program, [relation]).map((index) => program.strata[index]);
  const behind = new Set(strata.flatMap(({ relations }) => relations));
  // `autoinc` counts on from strata that the rule does not read.
  const isAll = orderedStrata(program, [], [relation]).some(({ usesAutoinc }) => usesAutoinc);
  return subject.states.changes.flatMap(({ relation }, at) => (isAll || behind.has(relation) ? [at] : []));
}

/** One goal, which fails wherever a nogood applies. Node 0 is that, and each further node holds if its change is flipped. */
function sliceOf({ nogoods, start }: Inquiry): Slice {
  const changes = [...new Set(nogoods.flatMap((nogood) => [...nogood.keys()]))];
  const nodeOf = new Map(changes.map((change, at) => [change, at + 1]));
  const premises = nogoods.flatMap((it) =>
    Array.from(it, ([change, is]) => 2 * (nodeOf.get(change) ?? 0) + Number(!is)),
  );
  const premiseStart = new Int32Array(nogoods.length + 1);
  for (const [at, { size }] of nogoods.entries()) premiseStart[at + 1] = premiseStart[at] + size;
  const noTuples = new Int32Array(changes.length + 1).fill(-1);
  const graph: Slice["graph"] = {
    nodeRelation: noTuples,
    nodeRow: noTuples,
    edgeStart: new Int32Array(changes.length + 2).fill(nogoods.length, 1),
    edgeRule: new Int32Array(nogoods.length).fill(-1),
    premiseStart,
    premises: Int32Array.from(premises),
    inputs: changes.map((change, at) => ({ node: at + 1, change, op: start === "before" ? "insert" : "remove" })),
    aggregates: [],
  };
  return { graph, goals: [{ node: 0, holds: false }] };
}

/** Without the goal of the nogoods, which is no intended tuple. */
function withinGoals(outcome: Outcome, count: number): Outcome {
  const own = (goals: readonly number[]): number[] => goals.filter((goal) => goal < count);
  if (outcome.status === "impossible") return { ...outcome, conflict: own(outcome.conflict) };
  return "answers" in outcome ? { ...outcome, accounts: outcome.accounts?.map((it) => it.map(own)) } : outcome;
}
