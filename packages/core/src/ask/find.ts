import { LimitError } from "@backout/datalog/model";
import { evaluatorClient } from "@backout/evaluator";
import type { Demand, Faults, TupleGoal } from "@backout/protocol";
import { conflictIn, type Mix, type Outcome, type Question, without } from "@backout/repair";
import { State } from "@backout/store";
import type { Answer } from "../answer.js";
import { Inquiry, type Ports, type Setting } from "./inquiry.js";
import { takeSteps } from "./search.js";
import type { KeptSlices } from "./steps/slice.js";
import { DONE, type Done, type Step } from "./steps/step.js";

export const MOST_LISTED = 1000;
/** With ten to twenty derivations for each tuple, a larger slice takes gigabytes and minutes. */
const DEFAULT_MAX_SLICE = 2_000_000;
/** Under a time limit, the share of it that bounds and slices may take, so that some is left for another method. */
const SHARE_FOR_SLICES = 0.7;

export interface PortQuestion extends Question {
  /** The intended output. */
  readonly demands: readonly Demand[];
  readonly method?: Answer["method"];
  readonly maxSlice?: number;
  /** Without it, a group's account is left out where it would cost a trial. */
  readonly accounts?: boolean;
}

/** The first thousand parts of the intended output that a state breaks, and how many there are. */
export interface Broken {
  readonly count: number;
  readonly goals: readonly TupleGoal[];
}

/** An answer in ids: of groups, relations and rows. */
export interface Finding {
  readonly outcome: Outcome;
  readonly method: Answer["method"];
  readonly faults: Broken;
  /** Per answer and group of it, what fails if that group alone is left out. */
  readonly accounts: readonly (readonly Broken[])[];
  readonly conflict: readonly TupleGoal[];
  readonly notes: readonly string[];
  readonly dependsOnOrd: boolean;
}

/** Answers a question by messages alone, wherever the ports lead. */
export async function findAnswer(ports: Ports, question: PortQuestion, kept: KeptSlices = new Map()): Promise<Finding> {
  const { verb, demands, deadline, method = "exact", maxSlice = DEFAULT_MAX_SLICE } = question;
  const now = performance.now();
  const sliceDeadline = deadline && now + SHARE_FOR_SLICES * (deadline - now);
  const setting: Setting = { ports, maxSlice, tried: new Set(), notes: [], sliceDeadline };
  // A localization wants what a rollback does not. This turns a goal of the search into the intended one, and back.
  const turned = (goals: readonly TupleGoal[]): readonly TupleGoal[] =>
    verb === "rollback" ? goals : goals.map((goal) => ({ ...goal, holds: !goal.holds }));
  try {
    const intended = await Inquiry.pose(setting, question, demands);
    const { evaluator } = intended;
    const faults = await evaluator.faults({
      ...intended.about,
      state: State.after,
      most: verb === "rollback" ? MOST_LISTED : undefined,
    });
    const goals = intended.goalsOf(faults.goals);
    const inquiry = verb === "rollback" ? intended : await Inquiry.pose(setting, question, turned(goals));
    const { search } = inquiry;
    const isSettled = faults.count === 0 && search.forced.length === 0;
    // The other methods count their trial of the start.
    if (search.forced.length === 0 && (isSettled || method === "exact")) {
      const own =
        verb === "rollback"
          ? faults
          : await evaluator.faults({ ...inquiry.about, state: State.before, most: MOST_LISTED });
      search.record([], own.count === 0 ? { kind: "passes" } : { kind: "fails", faults: own });
    }
    const done = isSettled ? { ...DONE, method } : await takeSteps(inquiry, method, kept);
    const outcome = outcomeOf(inquiry);
    const notes = [...setting.notes, ...notesOn(inquiry, outcome, done)];
    const answers = "answers" in outcome ? outcome.answers : [];
    const accounts: Broken[][] = answers.map(() => []);
    await search.run(account(inquiry, answers, done, question.accounts ?? true, accounts));
    return {
      outcome,
      method: done.method,
      faults: { count: faults.count, goals: goals.slice(0, MOST_LISTED) },
      accounts: accounts.map((own) => own.map(({ count, goals }) => ({ count, goals: turned(goals) }))),
      conflict: outcome.status === "impossible" ? turned(conflictOf(inquiry, done)) : [],
      notes,
      dependsOnOrd: inquiry.posed.dependsOnOrd,
    };
  } finally {
    await evaluatorClient(ports.evaluator).rest({});
  }
}

function outcomeOf(inquiry: Inquiry): Outcome {
  const { search, setting } = inquiry;
  const outcome = { ...search.outcome(), tests: setting.tried.size };
  if (outcome.status !== "unknown") return outcome;
  if (inquiry.isLate) return { ...outcome, reason: "time" };
  const givenUp = [...search.verdicts].find((it) => it.kind === "unknown");
  // Only the mixes that met a limit are left, so that limit is the cause.
  if (givenUp?.limit && search.hasTriedAll) throw new LimitError(givenUp.limit, givenUp.reason);
  return outcome;
}

/** Fills `accounts` as far as the time allows. A group without which the program stops, or does not end, accounts for nothing. */
async function* account(
  inquiry: Inquiry,
  answers: readonly Mix[],
  { accounts: told }: Done,
  mayTry: boolean,
  accounts: Broken[][],
): Step<void> {
  const { search } = inquiry;
  const broken = (faults: Faults): Broken => ({ count: faults.count, goals: inquiry.goalsOf(faults.goals) });
  for (const [at, answer] of answers.entries()) {
    const known = told?.accounts[told.mixes.findIndex((mix) => `${mix}` === `${answer}`)];
    for (const [place, group] of answer.entries()) {
      const own = known?.[place];
      if (told && own)
        accounts[at].push({ count: own.length, goals: own.slice(0, MOST_LISTED).map((goal) => told.goals[goal]) });
      else {
        const rest = without(answer, [group]);
        const verdict = mayTry ? yield rest : search.verdictOn(rest);
        accounts[at].push(verdict?.kind === "fails" ? broken(verdict.faults) : { count: 0, goals: [] });
      }
    }
  }
}

function conflictOf(inquiry: Inquiry, { conflict }: Done): readonly TupleGoal[] {
  const { search } = inquiry;
  return conflict?.goals ?? (search.hasTriedAll ? conflictIn(search, ({ goals }) => inquiry.goalsOf(goals)) : []);
}

function* notesOn({ search, ordered }: Inquiry, outcome: Outcome, { inEveryOrder, conflict }: Done): Generator<string> {
  const verdicts = [...search.verdicts];
  const [givenUp, broken] = [
    verdicts.findLast((it) => it.kind === "unknown"),
    verdicts.find((it) => it.kind === "broken"),
  ];
  if (givenUp)
    yield `A part of the update was passed over, because with it ${givenUp.reason}. It may yet be an answer.`;
  if (broken) yield `A part of the update is no answer, because a plain run stops on it: ${broken.reason}.`;
  if ("answers" in outcome && ordered) {
    yield inEveryOrder?.join() === outcome.answers[0].join()
      ? `The answer holds for every order of derivation, though ${ordered.reason}.`
      : `The answer holds for backout's order of derivation. Soufflé's is not proven to agree, and the order can matter because ${ordered.reason}.`;
  }
  if (conflict?.isUnshrunk) yield "A limit struck before the conflict was shrunk, so a part of it may conflict too.";
  if (outcome.status === "unknown") {
    yield outcome.reason === "time"
      ? "The time limit struck before any answer was verified."
      : "The search gave up: the whole update is no answer, and too many of its parts are left to try. A time limit makes it try on.";
  }
}
