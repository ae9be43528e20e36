import { EvaluationError, InputError, LimitError } from "@backout/datalog/model";
import { formatPattern, formatRow } from "@backout/facts/internal";
import type { Question } from "@backout/repair";
import { costOf } from "@backout/repair/internal";
import { State } from "@backout/store";
import type { Answer, Fault, FaultList, Suggestion } from "../answer.js";
import type { Call } from "../call.js";
import { brokenGoals, type Demand, demandsOf, type Goal, intentWarnings, isBrokenIn } from "../intent.js";
import type { AskOptions, Intent } from "../options.js";
import { formatChange, requireEvaluated, type Subject } from "../subject.js";
import type { Finding } from "./finding.js";
import { type Choices, choicesOf } from "./groups.js";
import { Inquiry, isEndless } from "./inquiry.js";
import { noteOnOrder } from "./order.js";
import { search } from "./search.js";
import type { Slices } from "./slices.js";
import { withStatus } from "./status.js";

const MOST_LISTED = 1000;
const METHODS: readonly string[] = ["exact", "paper", "ddmin"];

/** The demands of an intent, and what the state after the update gets wrong. */
export function readIntent(subject: Subject, intent: Intent): { demands: Demand[]; faults: Goal[] } {
  const { engine, options } = subject;
  const demands = demandsOf(engine.program, engine.store, intent, options.encoding);
  for (const demand of demands) requireEvaluated(subject, demand);
  if (options.onWarning) for (const warning of intentWarnings(engine, intent, demands)) options.onWarning(warning);
  return { demands, faults: brokenGoals(engine.store, demands, State.after) };
}

export function listFaults(subject: Subject, goals: readonly Goal[]): FaultList {
  return { count: goals.length, faults: goals.slice(0, MOST_LISTED).map((goal) => describeFault(subject, goal)) };
}

export async function ask(
  subject: Subject,
  slices: Slices,
  verb: Answer["verb"],
  intent: Intent,
  options: AskOptions,
  call: Call,
): Promise<Answer> {
  const { method = "exact", alternatives = 1, signal, onProgress } = options;
  if (!METHODS.includes(method))
    throw new InputError({ message: `there is no method ${method}`, mend: "Use exact, paper or ddmin." });
  if (!Number.isInteger(alternatives) || alternatives < 1) {
    throw new InputError({
      message: `cannot give ${alternatives} alternatives`,
      mend: "Ask for a whole number, from 1.",
    });
  }
  const { demands, faults } = readIntent(subject, intent);
  const choices = choicesOf(subject, verb, options);
  const question: Question = {
    verb,
    ...choices,
    alternatives,
    deadline: call.deadline,
    signal,
    checkLimits: () => subject.engine.watch.checkMemory(),
    onProgress:
      onProgress &&
      (({ tests, lowerBound }) => onProgress({ phase: "answer", detail: `${tests} tests, at least ${lowerBound}` })),
  };
  // A localization wants what a rollback does not. This turns a goal of the search into the intended one, and back.
  const mirror = (goal: Goal): Goal => (verb === "rollback" ? goal : { ...goal, holds: !goal.holds });
  const inquiry = new Inquiry(subject, slices, question, verb === "rollback" ? demands : faults.map(mirror), call);
  try {
    const isSettled = faults.length === 0 && choices.forced.length === 0;
    const finding: Finding = isSettled
      ? { method, outcome: { status: "minimum", answers: [[]], lowerBound: 0, tests: 0 } }
      : await search(inquiry, method);
    const startFails =
      verb === "rollback"
        ? faults.length > 0
        : faults.some((goal) => !isBrokenIn(subject.engine.store, goal, State.before));
    const outcome = withStatus(question, finding.outcome, inquiry.lowerBound, startFails);
    const { goals = [] } = finding;
    const suggestions: Suggestion[] = [];
    for (const [at, groups] of ("answers" in outcome ? outcome.answers : []).entries()) {
      const known = "accounts" in outcome ? outcome.accounts?.[at] : undefined;
      const accounts =
        known?.map((indexes) => indexes.map((index) => goals[index])) ??
        (options.accounts === false ? [] : await tryLeavingOut(inquiry, choices, groups));
      suggestions.push(
        suggestionOf(
          subject,
          choices,
          groups,
          accounts.map((broken) => broken.map(mirror)),
        ),
      );
    }
    const conflict =
      outcome.status === "impossible"
        ? outcome.conflict.map((index) => describeFault(subject, mirror(goals[index])))
        : [];
    const listed = listFaults(subject, faults);
    return {
      verb,
      status: outcome.status,
      method: finding.method,
      ...(suggestions[0] ?? { changes: [], groups: [], cost: 0 }),
      lowerBound: outcome.status === "impossible" ? 0 : outcome.lowerBound,
      alternatives: suggestions,
      faults: listed,
      conflict,
      isGrouped: options.groupBy !== undefined || options.groups !== undefined,
      notes: notesOn(inquiry, finding, conflict.length > 0 ? conflict : listed.faults),
      tests: outcome.tests + inquiry.spentTests,
      seconds: call.lap(),
    };
  } finally {
    subject.states.restAt("after");
  }
}

/**
 * Per group of an answer, the goals that fail on the engine without it. One that time does not allow, or
 * without which the program stops or does not end, gets none.
 */
async function tryLeavingOut(
  inquiry: Inquiry,
  { groups, forced }: Choices,
  answer: readonly number[],
): Promise<Goal[][]> {
  const accounts: Goal[][] = [];
  inquiry.watch();
  for (const left of answer) {
    const flipped = answer.flatMap((group) => (group === left ? [] : groups[group].changes));
    try {
      accounts.push(forced.includes(left) ? [] : await inquiry.brokenWith(flipped));
    } catch (error) {
      if (error instanceof EvaluationError || isEndless(error)) accounts.push([]);
      else if (error instanceof LimitError) break;
      else throw error;
    }
  }
  return accounts;
}

function suggestionOf(
  subject: Subject,
  choices: Choices,
  answer: readonly number[],
  accounts: readonly Goal[][],
): Suggestion {
  const chosen = answer.map((group) => choices.groups[group]);
  const flipped = new Set(
    chosen.some(({ followers }) => followers.length > 0) ? chosen.flatMap(({ changes }) => changes) : [],
  );
  const picked = chosen.map(({ label, cost, changes, followers }) => ({
    label,
    cost,
    changes: [...changes, ...followers.filter((at) => !flipped.has(at))].sort((a, b) => a - b),
  }));
  const changesAt = (indexes: readonly number[]): Suggestion["changes"] => indexes.map((at) => subject.changes[at]);
  return {
    changes: changesAt(picked.flatMap(({ changes }) => changes).sort((a, b) => a - b)),
    groups: picked.map(({ label, cost, changes }, at) => ({
      label: label ?? formatChange(subject.changes[changes[0]]),
      cost,
      changes: changesAt(changes),
      accountsFor: listFaults(subject, accounts[at] ?? []),
    })),
    cost: costOf(choices, answer),
  };
}

export function describeFault({ engine }: Subject, goal: Goal): Fault {
  return {
    kind: goal.holds ? "missing" : "existing",
    tuple: goal.kind === "row" ? formatRow(engine, goal) : formatPattern(engine, goal),
    wasWrongBefore: isBrokenIn(engine.store, goal, State.before),
  };
}

function notesOn(
  inquiry: Inquiry,
  { outcome, holdsInEveryOrder = false }: Finding,
  faults: readonly Fault[],
): string[] {
  const { question, unresolved, stopped, ordered } = inquiry;
  const { verb, excluded = [], forced = [] } = question;
  const notes = [...inquiry.notes];
  if (unresolved)
    notes.push(`A part of the update was passed over, because with it ${unresolved.message}. It may yet be an answer.`);
  if (stopped)
    notes.push(
      `A part of the update is no answer, because a plain run stops on it: ${stopped.diagnostics[0].message}.`,
    );
  if ("answers" in outcome) notes.push(...noteOnOrder(ordered, holdsInEveryOrder));
  const old = faults.filter(({ wasWrongBefore }) => wasWrongBefore);
  if (old.length > 0 && (outcome.status === "impossible" || verb === "localize")) {
    const [{ kind, tuple }] = old;
    const others = old.length > 1 ? `, and so were ${old.length - 1} more` : "";
    notes.push(`The fault "${kind} ${tuple}" was there before the update${others}.`);
  }
  if (outcome.status === "impossible") {
    if (excluded.length + forced.length > 0)
      notes.push("Only answers that keep and drop the changes as asked were considered.");
    if (inquiry.dependence && old.length === 0)
      notes.push(
        "The intended output depends on ord, and so on the order of the facts. With --ord stable, that order makes no faults.",
      );
    if (outcome.conflictUnshrunk)
      notes.push("A limit struck before the conflict was shrunk, so a part of it may conflict too.");
  } else if (outcome.status === "unknown") {
    notes.push(
      outcome.reason === "time"
        ? "The time limit struck before any answer was verified."
        : "The search gave up: the whole update is no answer, and too many of its parts are left to try. A time limit makes it try on.",
    );
  }
  return notes;
}
