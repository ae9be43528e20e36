import { type EvaluatorCalls, evaluatorClient } from "@backout/evaluator";
import { type Demand, unpackGoals } from "@backout/protocol";
import { keyOf, type Verdict } from "@backout/repair";
import { State } from "@backout/store";
import type { Answer, FaultList } from "../answer.js";
import { listFaults, portsOf, readIntent } from "../ask/ask.js";
import { MOST_LISTED } from "../ask/find.js";
import type { Call } from "../call.js";
import type { Intent } from "../options.js";
import type { Subject } from "../subject.js";
import { attempt, type Failure } from "./failure.js";
import type { FailedStates } from "./states.js";

/** A failure, and the mixes that share it. */
export interface Known extends Failure {
  /** The changes that its relation depends on. */
  readonly behind: ReadonlySet<number>;
  /** Those of them that were flipped. */
  readonly key: string;
}

/** Judges the mixes of an update whose state after does not evaluate, each under the same budget. */
export class Trials {
  /** How many mixes were evaluated, and how many of those were given up. */
  count = 0;
  givenUp = 0;
  private readonly known: Known[] = [];
  private readonly failures = new WeakMap<Verdict<FaultList>, Known>();
  private readonly evaluator: EvaluatorCalls;

  constructor(
    private readonly subject: Subject & { readonly states: FailedStates },
    private readonly verb: Answer["verb"],
    private readonly intent: Intent,
    readonly demands: readonly Demand[],
    private readonly call: Call,
  ) {
    this.evaluator = evaluatorClient(portsOf(subject).evaluator);
  }

  failureOf(verdict: Verdict<FaultList> | undefined): Known | undefined {
    return verdict && this.failures.get(verdict);
  }

  /** The verdict on the whole update, which has been tried. */
  async onWhole(): Promise<Verdict<FaultList>> {
    const { states } = this.subject;
    return this.verdictOn(await this.learn(states.failure, this.verb === "rollback" ? [] : [...states.changes.keys()]));
  }

  readonly judge = async (flipped: readonly number[]): Promise<Verdict<FaultList>> => {
    const { subject, verb } = this;
    const { engine, states } = subject;
    const sharesIt = ({ behind, key }: Known): boolean => keyOf(flipped.filter((at) => behind.has(at))) === key;
    // An answer is always evaluated.
    const shared = this.known
      .filter(sharesIt)
      .map((it) => this.verdictOn(it))
      .find(({ kind }) => kind !== "passes");
    if (shared) return shared;
    this.count++;
    this.call.watch(engine, "answer");
    const move = (): Promise<void> => states.moveToWritten(verb === "rollback" ? "after" : "before", flipped);
    const { failure } = await attempt(subject, () => states.budget.spend(move));
    if (failure) {
      this.givenUp += Number(failure.fault.kind === "growing");
      return this.verdictOn(await this.learn(failure, flipped));
    }
    const faults = verb === "rollback" ? await this.faultsNow() : listOf(states.failure);
    return faults.count === 0 ? { kind: "passes" } : { kind: "fails", faults };
  };

  private async learn(failure: Failure, flipped: readonly number[]): Promise<Known> {
    const { relation, fault } = failure;
    const demands: Demand[] = [{ kind: "before", relation, holds: true }];
    const { id, dependsOnOrd } = await this.evaluator.pose({ start: "before", demands });
    const { changes } = await this.evaluator.changesBehind({ id });
    // Any change may give `ord` other numbers.
    const behind = new Set(dependsOnOrd ? this.subject.changes.keys() : changes);
    // The first trial that grew a relation has counted its tuples. Later ones find them in the store.
    const first = this.known.find((it) => it.relation === relation && it.fault.kind === "growing");
    const told = fault.kind === "growing" ? (first?.fault ?? fault) : fault;
    const known = { ...failure, fault: told, behind, key: keyOf(flipped.filter((at) => behind.has(at))) };
    this.known.push(known);
    return known;
  }

  private verdictOn(failure: Known): Verdict<FaultList> {
    const { kind, tuple, reason = "" } = failure.fault;
    const { fault } = this.subject.states.failure;
    const isWanted = this.verb === "localize" && kind === fault.kind && tuple === fault.tuple;
    const verdict: Verdict<FaultList> = isWanted
      ? { kind: "passes" }
      : { kind: failure.isProven ? "broken" : "unknown", reason };
    this.failures.set(verdict, failure);
    return verdict;
  }

  private async faultsNow(): Promise<FaultList> {
    const demands = this.subject.options.moves ? await this.carried() : this.demands;
    const { id } = await this.evaluator.pose({ start: "after", demands });
    const { count, goals } = await this.evaluator.faults({ id, state: State.current, most: MOST_LISTED });
    return listFaults(this.subject, { count, goals: unpackGoals(goals, demands) });
  }

  /** What has only moved is told from a state after, for which the current one stands in. */
  private async carried(): Promise<Demand[]> {
    const { subject } = this;
    const { store } = subject.engine;
    store.copyState(State.current, State.after);
    try {
      const quiet = { ...subject, options: { ...subject.options, onWarning: undefined } };
      return (await readIntent(quiet, this.intent, "search")).demands;
    } finally {
      store.copyState(State.before, State.after);
    }
  }
}

export function listOf({ fault }: Failure): FaultList {
  return { count: 1, faults: [fault] };
}
