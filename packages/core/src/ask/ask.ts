import { InputError } from "@backout/datalog/model";
import { evaluatorClient, serveEvaluator } from "@backout/evaluator";
import { isBrokenIn, type States } from "@backout/evaluator/states";
import { formatPattern, formatRow } from "@backout/facts/values";
import { type TupleGoal, unpackGoals } from "@backout/protocol";
import { serveProvenance } from "@backout/provenance";
import { costOf, type Mix, type Question, serveRepair } from "@backout/repair";
import { State, serveStore, storeClient } from "@backout/store";
import type { Answer, Fault, FaultList, Suggestion } from "../answer.js";
import { type Call, mapPausing } from "../call.js";
import { expectedDemands } from "../expected.js";
import { demandsOf, intentWarnings } from "../intent.js";
import { type Carried, carry, originsOfGoals } from "../moves/carry.js";
import type { AskOptions, Intent } from "../options.js";
import { countChanges, formatChange, requireEvaluated, type Subject } from "../subject.js";
import { type Broken, type Finding, findAnswer, MOST_LISTED, type PortQuestion } from "./find.js";
import { type Choices, choicesOf } from "./groups.js";
import type { Ports } from "./inquiry.js";
import type { KeptSlices } from "./steps/slice.js";

const METHODS: readonly string[] = ["exact", "paper", "ddmin"];

/** A slice holds for as long as its update does. */
const keptSlices = new WeakMap<States, KeptSlices>();

/** The store, the evaluator and provenance on this thread, and `repair` there or on a worker. */
export function portsOf({ engine, states, provenance }: Subject): Ports {
  const store = storeClient(serveStore(engine.store));
  return {
    evaluator: serveEvaluator(store, states),
    provenance: serveProvenance(store, { provenance, changes: states.changes }),
    repair: serveRepair,
  };
}

export async function readIntent(subject: Subject, intent: Intent, purpose: "faults" | "search"): Promise<Carried> {
  const { engine, options } = subject;
  const demands = demandsOf(engine.program, engine.store, intent, options.encoding);
  for (const demand of demands) requireEvaluated(subject, demand);
  if (options.onWarning) for (const warning of intentWarnings(engine, demands)) options.onWarning(warning);
  const carried = await carry(
    subject,
    demands.map(({ position, ...demand }) => demand),
    purpose,
  );
  // An expected file has its tuples as they are to be, wherever they were.
  const expected = intent.expect === undefined ? [] : await expectedDemands(subject, intent.expect);
  return { ...carried, demands: [...carried.demands, ...expected] };
}

/** What the state after the update gets wrong. */
export async function faultsOf(
  subject: Subject,
  intent: Intent,
  most: number = MOST_LISTED,
  withOrigins = false,
): Promise<FaultList> {
  const { demands, moved, isNamesake } = await readIntent(subject, intent, "faults");
  if (subject.failure) return { count: 1, faults: [subject.failure.fault] };
  const evaluator = evaluatorClient(portsOf(subject).evaluator);
  const { id } = await evaluator.pose({ start: "after", demands });
  const { count, goals } = await evaluator.faults({ id, state: State.after, most });
  const [broken, { moves }] = [unpackGoals(goals, demands), subject.options];
  const origins = moves && withOrigins ? await originsOfGoals(subject.engine, broken, moves) : [];
  const faults = await mapPausing(subject.engine, broken, (goal, at) => ({
    ...describeFault(subject, goal),
    ...(isNamesake(goal) && { wasWrongBefore: false }),
    ...(origins[at] !== undefined && { origin: origins[at] }),
  }));
  return { count, faults, ...(moved > 0 && { moved }) };
}

/** What a search has come to, in the user's terms but for the groups. */
export interface Found extends Pick<Finding, "outcome" | "method" | "notes">, Pick<Answer, "faults" | "conflict"> {
  readonly accounts: readonly (readonly FaultList[])[];
}

type Find = (subject: Subject, question: PortQuestion, intent: Intent, call: Call) => Promise<Found>;

export async function ask(
  subject: Subject,
  verb: Answer["verb"],
  intent: Intent,
  options: AskOptions,
  call: Call,
  find: Find = findBetweenEnds,
): Promise<Answer> {
  const { method = "exact", alternatives = 1, accounts, signal, onProgress } = options;
  if (!METHODS.includes(method))
    throw new InputError({ message: `there is no method ${method}`, mend: "Use exact, paper or ddmin." });
  if (!Number.isInteger(alternatives) || alternatives < 1) {
    throw new InputError({
      message: `cannot give ${alternatives} alternatives`,
      mend: "Ask for a whole number, from 1.",
    });
  }
  const { engine } = subject;
  const { demands, moved } = await readIntent(subject, intent, "search");
  const choices = choicesOf(subject, verb, options);
  const question: Question = {
    verb,
    ...choices,
    alternatives,
    deadline: call.deadline,
    signal,
    checkLimits: () => engine.watch.checkMemory(),
    onProgress:
      onProgress &&
      (({ tests, lowerBound }) => onProgress({ phase: "answer", detail: `${tests} tests, at least ${lowerBound}` })),
  };
  call.watch(engine, "answer");
  const { maxSlice } = subject.options;
  const finding = await find(subject, { ...question, demands, method, accounts, maxSlice }, intent, call);

  const { outcome } = finding;
  const answers = "answers" in outcome ? outcome.answers : [];
  const suggestions = answers.map((mix, at) => suggestionOf(subject, choices, mix, finding.accounts[at]));
  const faults = { ...finding.faults, ...(moved > 0 && { moved }) };
  return {
    verb,
    status: outcome.status,
    method: finding.method,
    ...(suggestions[0] ?? { changes: [], groups: [], cost: 0 }),
    lowerBound: outcome.status === "impossible" ? 0 : outcome.lowerBound,
    alternatives: suggestions,
    faults,
    conflict: finding.conflict,
    unit: "change",
    changeCount: countChanges(subject.changes),
    isGrouped: options.groupBy !== undefined || options.groups !== undefined,
    notes: finding.notes,
    tests: outcome.tests,
    seconds: call.lap(),
  };
}

async function findBetweenEnds(subject: Subject, question: PortQuestion): Promise<Found> {
  const kept = keptSlices.get(subject.states) ?? new Map();
  keptSlices.set(subject.states, kept);
  const finding = await findAnswer(portsOf(subject), question, kept);
  const faults = listFaults(subject, finding.faults);
  const conflict = finding.conflict.map((goal) => describeFault(subject, goal));
  return {
    ...finding,
    faults,
    conflict,
    accounts: finding.accounts.map((own) => own.map((broken) => listFaults(subject, broken))),
    notes: [...finding.notes, ...notesOn(question, finding, conflict.length > 0 ? conflict : faults.faults)],
  };
}

function suggestionOf(subject: Subject, choices: Choices, answer: Mix, accounts: readonly FaultList[]): Suggestion {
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
      accountsFor: accounts[at] ?? { count: 0, faults: [] },
    })),
    cost: costOf(choices, answer),
  };
}

export function listFaults(subject: Subject, { count, goals }: Broken): FaultList {
  return { count, faults: goals.map((goal) => describeFault(subject, goal)) };
}

function describeFault({ engine }: Subject, goal: TupleGoal): Fault {
  return {
    kind: goal.holds ? "missing" : "existing",
    tuple: goal.kind === "row" ? formatRow(engine, goal) : formatPattern(engine, goal),
    wasWrongBefore: isBrokenIn(engine.store, goal, State.before),
  };
}

function* notesOn(
  { verb, excluded = [], forced = [] }: Question,
  { outcome, dependsOnOrd }: Finding,
  faults: readonly Fault[],
): Generator<string> {
  const old = faults.filter(({ wasWrongBefore }) => wasWrongBefore);
  if (old.length > 0 && (outcome.status === "impossible" || verb === "localize")) {
    const [{ kind, tuple }] = old;
    const others = old.length > 1 ? `, and so were ${old.length - 1} more` : "";
    yield `The fault "${kind} ${tuple}" was there before the update${others}.`;
  }
  if (outcome.status !== "impossible") return;
  if (excluded.length + forced.length > 0)
    yield "Only answers that keep and drop the changes as asked were considered.";
  if (dependsOnOrd && old.length === 0)
    yield "The intended output depends on ord, and so on the order of the facts. With --ord stable, that order makes no faults.";
}
