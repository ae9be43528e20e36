/** A rollback or a localization of an update whose state after does not evaluate. That is then its one fault. */

import { EvaluationError, LimitError } from "@backout/datalog/model";
import { NumberedStates } from "@backout/ord";
import {
  byDdmin,
  changesOf,
  conflictIn,
  indexGroups,
  type Mix,
  type Model,
  type Outcome,
  type Question,
  Search,
  type Verdict,
  withAlternatives,
  without,
} from "@backout/repair";
import { State } from "@backout/store";
import type { Answer, FaultList } from "../answer.js";
import { type Found, listFaults, portsOf } from "../ask/ask.js";
import { findAnswer, type PortQuestion } from "../ask/find.js";
import type { Call } from "../call.js";
import type { Intent } from "../options.js";
import type { Subject } from "../subject.js";
import { changedRulesAt, type Failure } from "./failure.js";
import { listOf, Trials } from "./judge.js";
import { among, amongCheaper, aroundFailure, type Inquiry, intoFailure } from "./models.js";
import type { FailedStates } from "./states.js";

type Failed = Subject & { readonly states: FailedStates };

/** A trial can cost as much as an evaluation, so the larger the store is, the fewer are spent on a better answer or a proof. */
const TRIALS = { fewest: 4, most: 512, tuples: 2_000_000 };
/** Under a time limit, what the rollback of the other faults may take of it. The rest is for judging that. */
const SHARE_OF_TIME = 0.7;

export async function findAroundFailure(
  given: Subject,
  question: PortQuestion,
  intent: Intent,
  call: Call,
): Promise<Found> {
  const subject = given as Failed;
  const { states } = subject;
  const trials = new Trials(subject, question.verb, intent, question.demands, call);
  const search = new Search({ ...question, apply: (mix) => changesOf(question, mix) }, [trials.judge]);
  const inquiry: Inquiry = {
    search,
    trials,
    suspectsOf: (verdict) => suspectsOf(subject, question, trials, verdict),
    beyond: (mix, allowed) => beyond(subject, question, search, mix, allowed),
  };
  try {
    await search.run(steps(subject, inquiry, question.method));
    const outcome = outcomeOf(search, trials, states.failure);
    const accounts: FaultList[][] = ("answers" in outcome ? outcome.answers : []).map(() => []);
    await search.run(account(inquiry, outcome, question.accounts ?? true, accounts));
    return {
      outcome,
      method: outcome.status === "minimum" && question.method === "exact" ? "exact" : "ddmin",
      faults: listOf(states.failure),
      accounts,
      conflict: outcome.status === "impossible" ? conflictOf(search, states.failure) : [],
      notes: [...notesOn(search, outcome, states.failure)],
    };
  } finally {
    states.restAt("after");
  }
}

async function* steps({ engine }: Failed, inquiry: Inquiry, method: PortQuestion["method"]): Model<FaultList> {
  const { search, trials } = inquiry;
  const { verb, deadline, groups } = search.space;
  const whole = await trials.onWhole();
  const suspects = among(inquiry.suspectsOf(whole), search.allowed);
  if (verb === "localize" && search.allowed.length + search.forced.length === groups.length)
    search.record(search.allowed, whole);
  if (yield* passesAtOnce(search, suspects)) return;
  // The far state is at hand, and may be all that the time allows.
  if (deadline !== undefined) yield search.allowed;
  if (method === "ddmin") return yield* byDdmin(search);
  yield* withAlternatives(search, (excluded) => {
    const allowed = without(search.allowed, excluded);
    return verb === "rollback" ? aroundFailure(inquiry, allowed) : intoFailure(inquiry, whole, allowed);
  });
  const { fewest, most, tuples } = TRIALS;
  const affordable = Math.max(fewest, Math.min(most, Math.floor(tuples / engine.watch.tuples())));
  yield* amongCheaper(inquiry, [...suspects, ...without(search.allowed, suspects)], affordable);
}

/** Tells whether the start settles the question: it passes, or a plain run stops on it whatever else is flipped. */
async function* passesAtOnce(search: Inquiry["search"], suspects: Mix): Model<FaultList, boolean> {
  const { kind } = yield [];
  const isHopeless = kind === "broken" && suspects.length === 0 && search.forced.length === 0;
  if (isHopeless) search.prove(Number.POSITIVE_INFINITY);
  return kind === "passes" || isHopeless;
}

/** The new rules of the relation itself come first, then other rules, and then facts. */
function suspectsOf(subject: Failed, question: Question, trials: Trials, verdict: Verdict<FaultList>): Mix {
  const failure = trials.failureOf(verdict);
  if (failure === undefined) return [];
  return [...new Set([...changedRulesAt(subject, failure.relation), ...failure.behind].map(indexGroups(question)))];
}

/** Makes what a mix leaves an update of its own, and asks for its rollback. */
async function beyond(
  subject: Failed,
  question: PortQuestion,
  search: Inquiry["search"],
  mix: Mix,
  allowed: Mix,
): Promise<Mix | undefined> {
  const { engine, states } = subject;
  const left = without([...question.groups.keys()], [...mix, ...search.forced]);
  const places = changesOf(question, left);
  const [changes, placeOf] = [places.map((at) => states.changes[at]), new Map(places.map((at, place) => [at, place]))];
  const groups = left.map((group) => {
    const own = question.groups[group];
    return { cost: own.cost, changes: own.changes.map((at) => placeOf.get(at) as number) };
  });
  const isAllowed = new Set(allowed);
  const excluded = [...left.keys()].filter((at) => !isAllowed.has(left[at]));
  states.restAt("before");
  // A numbering needs all the changed rules. Without them the state before lends its own, which makes this a mere guess.
  const own = subject.programs.ruleChanges.every((_, at) => placeOf.has(at)) ? states.numbering : undefined;
  const numbering = own && { ...own, mixes: own.mixes.amended(changes) };
  let rest: NumberedStates | undefined;
  try {
    rest = await states.budget.spend(() => NumberedStates.of(engine, changes, numbering));
    const now = performance.now();
    const deadline = question.deadline && now + SHARE_OF_TIME * (question.deadline - now);
    const asked = { ...question, groups, excluded, forced: [], alternatives: 1, deadline, onProgress: undefined };
    const { outcome, accounts } = await findAnswer(portsOf({ ...subject, states: rest }), asked);
    if (!("answers" in outcome)) return undefined;
    const more = outcome.answers[0].map((at) => left[at]);
    // What fails without each of them is known, unless the two updates number their states in other ways.
    for (const [at, broken] of states.numbering || subject.options.moves ? [] : accounts[0].entries())
      if (broken.count > 0)
        search.record([...mix, ...more.toSpliced(at, 1)], { kind: "fails", faults: listFaults(subject, broken) });
    return more;
  } catch (error) {
    // This is only a guess, and the search has other ways.
    if (error instanceof EvaluationError || (error instanceof LimitError && error.limit !== "memory")) return undefined;
    throw error;
  } finally {
    rest?.restAt("before");
    engine.store.copyState(State.current, State.after);
  }
}

/** That a mix was given up makes it a localization, but proves nothing of it. */
function outcomeOf(search: Inquiry["search"], trials: Trials, { isProven }: Failure): Outcome {
  const outcome = { ...search.outcome(), tests: trials.count };
  const restsOnBudget = search.space.verb === "localize" && !isProven;
  return restsOnBudget && "answers" in outcome ? { ...outcome, status: "verified", lowerBound: 0 } : outcome;
}

async function* account(
  { search, trials }: Inquiry,
  outcome: Outcome,
  mayTry: boolean,
  accounts: FaultList[][],
): Model<FaultList> {
  for (const [at, answer] of "answers" in outcome ? outcome.answers.entries() : []) {
    for (const group of answer) {
      const rest = without(answer, [group]);
      const verdict = mayTry ? yield rest : search.verdictOn(rest);
      const failure = verdict?.kind !== "passes" && search.space.verb === "rollback" && trials.failureOf(verdict);
      accounts[at].push(
        verdict?.kind === "fails" ? verdict.faults : failure ? listOf(failure) : { count: 0, faults: [] },
      );
    }
  }
}

/** Every mix has one of these faults, or does not evaluate. */
function conflictOf(search: Inquiry["search"], { fault }: Failure): Answer["conflict"] {
  const faults = conflictIn(search, (it) => it.faults);
  return search.space.verb === "rollback" ? [fault, ...faults] : faults;
}

function* notesOn({ space, isLate }: Inquiry["search"], { status }: Outcome, { fault }: Failure): Generator<string> {
  if (fault.mend !== undefined) yield fault.mend;
  if (status !== "impossible" && status !== "unknown") return;
  if ((space.excluded?.length ?? 0) + (space.forced?.length ?? 0) > 0)
    yield "Only answers that keep and drop the changes as asked were considered.";
  if (status === "impossible") return;
  yield isLate
    ? "The time limit struck before any answer was verified."
    : "The search gave up: no part of the update that was tried is an answer.";
}
