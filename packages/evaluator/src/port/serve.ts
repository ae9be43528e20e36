import { EvaluationError, LimitError, type RelationId, strataBehind } from "@backout/datalog/model";
import {
  type Demand,
  deadlineIn,
  type Faults,
  opposite,
  type Port,
  ProtocolError,
  packGoals,
  type Side,
  type TupleRef,
  type Verdict,
} from "@backout/protocol";
import { State, type StateBits, type StoreClient } from "@backout/store";
import { UnboundedError } from "../aggregates/possible-values.js";
import { Engine } from "../engine.js";
import { OverBudget } from "../limits/watch.js";
import { LargeContest } from "../maintain/ordered-bounds.js";
import { brokenGoals, isBrokenIn, tupleOf } from "../states/goals.js";
import { notesOf } from "../states/notes.js";
import { type OrderedStratum, orderedStrata } from "../states/order.js";
import { States } from "../states/states.js";
import { type About, type EvaluatorCalls, evaluatorService, type Unbounded } from "./calls.js";

/** A verdict lists so many of its faults. */
const MOST_LISTED = 1000;

interface Question {
  readonly states: States;
  readonly start: Side;
  readonly demands: readonly Demand[];
  readonly relations: readonly RelationId[];
  readonly ordered: readonly OrderedStratum[];
}

/** Serves an update that has been applied, or else the one that `open` brings. */
export function serveEvaluator(store: StoreClient, opened?: States): Port {
  const questions: Question[] = [];
  let comeBack = (): void => {};
  const begin = ({ id, seconds }: About): Question & Pick<States, "engine" | "bounds"> => {
    if (questions[id] === undefined) throw new ProtocolError(`no demands with the id ${id} have been posed`);
    const { engine, bounds } = questions[id].states;
    comeBack();
    engine.watch.limits = { ...engine.watch.limits, deadline: deadlineIn(seconds) };
    return { ...questions[id], engine, bounds };
  };
  const calls: EvaluatorCalls = {
    async open({ program, changes, threads }) {
      const engine = new Engine(program, await store.get(), { threads });
      await engine.evaluate();
      opened = await States.of(engine, changes);
    },
    async pose({ start, demands }) {
      if (opened === undefined) throw new ProtocolError("the evaluator has no update yet: call open first");
      const { program, watch } = opened.engine;
      const [changed, relations] = [opened.changes, demands].map((all) => [...new Set(all.map((it) => it.relation))]);
      const ordered = orderedStrata(program, changed, relations);
      const id = questions.push({ states: opened, start, demands, relations, ordered }) - 1;
      return {
        id,
        tuples: watch.tuples(),
        work: opened.work,
        ordered,
        dependsOnOrd: opened.dependOnOrd(relations),
        key: opened.keyOf(start),
      };
    },
    faults: async (request) => faultsIn(begin(request), request.state, request.most, request.isSample),
    trial({ flipped, isAssumed, ...about }) {
      const question = begin(about);
      const { states, start, relations } = question;
      const judge = (state: StateBits): Verdict<Faults> => {
        const faults = faultsIn(question, state, MOST_LISTED);
        return faults.count === 0 ? { kind: "passes" } : { kind: "fails", faults };
      };
      return attempt(states, () =>
        isAssumed
          ? states.moveTo(start, flipped).then(() => judge(State.current))
          : states.readWritten(start, flipped, relations, judge),
      );
    },
    async move({ flipped, ranks, ...about }) {
      const { states, start } = begin(about);
      return { failure: await attempt(states, () => states.moveTo(start, flipped, ranks).then(() => undefined)) };
    },
    async mistakes(request) {
      const { engine, start, demands, ordered } = begin(request);
      const [{ store }, far] = [engine, State[opposite(start)]];
      const only = (state: StateBits, other: StateBits): TupleRef[] =>
        ordered
          .flatMap(({ relations }) => relations)
          .flatMap((relation) =>
            sample([...store.relations[relation].rows(state, other)], request.most).map((row) => ({ relation, row })),
          );
      if (request.ofOrder) return { unwanted: only(State.current, far), missing: only(far, State.current), stuck: 0 };
      const broken = brokenGoals(store, demands, State.current);
      const mendable = broken.filter((goal) => !isBrokenIn(store, goal, far));
      const [unwanted, missing] = [false, true].map((holds) =>
        distinct(
          sample(
            mendable.filter((goal) => goal.holds === holds),
            request.most,
          ).map((goal) => tupleOf(store, goal, far)),
        ),
      );
      return { unwanted, missing, stuck: broken.length - mendable.length };
    },
    async show(request) {
      const { states, engine, bounds, start } = begin(request);
      const against: StateBits = State[request.isFar ? (states.end ?? "may") : opposite(start)];
      if (against === State.may) {
        // Ranks describe the current state alone, so the far one becomes current, and `may` stands in for this one.
        bounds.forget();
        engine.store.copyState(State.current, State.may);
      }
      if (request.isFar) comeBack = states.leaveFor(opposite(start));
      await store.put(engine.store);
      return { notes: notesOf(engine), against };
    },
    async bound(request) {
      const question = begin(request);
      const { bounds, relations } = question;
      return (
        (await takeBounds(question, request)) ?? {
          kind: "bounded",
          loose: [...bounds.loose],
          isContested: bounds.contestsBehind(relations).length > 0,
          knowsEveryOrder: bounds.knowEveryOrder(relations),
        }
      );
    },
    async showBounds(request) {
      const { engine, bounds, demands, relations } = begin(request);
      if (request.assumesLess) bounds.assumeLess();
      const { goals, rows } = bounds.openGoals(demands);
      await store.put(engine.store);
      const notes = notesOf(engine, bounds.contestsBehind(relations));
      return { bounds: { ...notes, goals: rows }, goals: packGoals(goals, demands) };
    },
    async changesBehind(request) {
      const { states, relations } = begin(request);
      return { changes: changesBehind(states, relations) };
    },
    async assume(request) {
      const { states, start, relations } = begin(request);
      await states.assume(start, request.flipped, relations);
    },
    async movers(request) {
      const { states, bounds, start, demands, relations } = begin(request);
      await bounds.take(demands, start);
      return { movers: states.moversOf(start, request.flipped, relations) };
    },
    async rest() {
      comeBack();
      questions.length = 0;
      await opened?.assume("after");
    },
  };
  return evaluatorService.serve(calls);
}

function faultsIn({ states, demands }: Question, state: StateBits, most?: number, isSample = false): Faults {
  const broken = brokenGoals(states.engine.store, demands, state);
  return { count: broken.length, goals: packGoals(isSample ? sample(broken, most) : broken.slice(0, most), demands) };
}

/** Gives a verdict of its own where the work meets an undefined term, or outgrows its probation. */
async function attempt<Result>(states: States, work: () => Promise<Result>): Promise<Result | Verdict<Faults>> {
  try {
    return await states.engine.watch.onProbation("trial", states.changes.length, work);
  } catch (error) {
    if (error instanceof EvaluationError)
      return {
        kind: "broken",
        reason: error.diagnostics[0].message,
        decidedBy: changesBehind(states, [error.relation]),
      };
    if (error instanceof LimitError && (error.limit === "rounds" || error.limit === "tuples"))
      return { kind: "unknown", reason: error.message, limit: error.limit };
    throw error;
  }
}

function changesBehind({ engine: { program }, changes }: States, relations: readonly RelationId[]): number[] {
  const behind = new Set(strataBehind(program, relations).flatMap((index) => program.strata[index].relations));
  // `autoinc` counts on from strata that a rule does not read.
  const isAll = orderedStrata(program, [], relations).some(({ usesAutoinc }) => usesAutoinc);
  return changes.flatMap(({ relation }, at) => (isAll || behind.has(relation) ? [at] : []));
}

async function takeBounds(
  { states, demands, start }: Question,
  { mostWork = Infinity, mostNodes }: { mostWork?: number; mostNodes: number },
): Promise<Unbounded | undefined> {
  const { watch } = states.engine;
  const { budget } = watch;
  watch.budget = watch.work + mostWork;
  try {
    await states.bounds.take(demands, start, mostNodes);
    return undefined;
  } catch (error) {
    if (error instanceof OverBudget) return { kind: "dear", reason: "trying every part of the update is sooner" };
    if (error instanceof LargeContest) return { kind: "large", reason: error.message };
    if (error instanceof UnboundedError) return { kind: "opaque", reason: error.message };
    if (error instanceof EvaluationError) return { kind: "opaque", reason: "a term is undefined under some numbering" };
    throw error;
  } finally {
    watch.budget = budget;
  }
}

/** Two patterns may match one tuple. */
function distinct(tuples: readonly TupleRef[]): TupleRef[] {
  return [...new Map(tuples.map((tuple) => [`${tuple.relation} ${tuple.row}`, tuple])).values()];
}

function sample<Item>(items: Item[], most: number = items.length): Item[] {
  const stride = Math.max(1, Math.ceil(items.length / most));
  return items.filter((_, at) => at % stride === 0);
}
