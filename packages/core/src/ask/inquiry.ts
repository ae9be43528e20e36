import { EvaluationError, LimitError } from "@backout/datalog/model";
import type { Dependence } from "@backout/ord/internal";
import type { Side } from "@backout/protocol";
import type { Question } from "@backout/repair";
import { changesOf } from "@backout/repair/internal";
import { State } from "@backout/store";
import type { Call } from "../call.js";
import { brokenGoals, type Demand, type Goal } from "../intent.js";
import type { Subject } from "../subject.js";
import { type OrderedStratum, orderedStrata } from "./order.js";
import type { Slices } from "./slices.js";

/** Under a time limit, the share of it that bounds and slice may take, so that some is left for another method. */
const SHARE_FOR_SLICE = 0.7;

/** The trials that confirm the last answers may run on past the deadline for so long. */
const GRACE_MILLISECONDS = 700;

/** The trials that shrink an answer are asked for again, to tell what its groups account for. */
const RESULTS_KEPT = 32;
const MOST_GOALS_KEPT = 10_000;

/** Rules out the parts of the update in which each of these changes is flipped, or not, as it says. */
type Nogood = ReadonlyMap<number, boolean>;

/** One question, with the trials by which every method puts it to the engine. */
export class Inquiry {
  readonly notes: string[] = [];
  readonly start: Side;
  /** How the demands depend on `ord`, if they do. */
  readonly dependence: Dependence | undefined;
  readonly ordered: readonly OrderedStratum[];
  /** No answer costs less, by a slice that may since have been given up. */
  lowerBound = 0;
  /** The only changes that can matter, if such a slice has told them. */
  relevant: readonly number[] | undefined;
  /** Trials that no outcome counts, as of steps that came to nothing. */
  spentTests = 0;
  /** The last limit that a part of the update met on probation. */
  unresolved: LimitError | undefined;
  /** The first error that a plain run of a part of the update has met. */
  stopped: EvaluationError | undefined;
  /** What a slice must not propose, though its goals may hold. */
  readonly nogoods: Nogood[] = [];
  /** The parts that have passed the whole intended output under their own numbering. */
  private readonly passed = new Set<string>();
  /** By the flipped changes, the goals that the last trials broke. */
  private readonly results = new Map<string, Goal[]>();
  private sliceDeadline: number | undefined;

  constructor(
    readonly subject: Subject,
    readonly slices: Slices,
    readonly question: Question,
    readonly demands: readonly Demand[],
    readonly call: Call,
  ) {
    this.start = question.verb === "rollback" ? "after" : "before";
    const dependence = subject.states.numbering?.numberer.flow.behind(demands.map(({ relation }) => relation));
    this.dependence = dependence?.readings.length ? dependence : undefined;
    const [changed, demanded] = [subject.states.changes, demands].map((all) => all.map(({ relation }) => relation));
    this.ordered = orderedStrata(subject.engine.program, changed, demanded);
  }

  get isLate(): boolean {
    return performance.now() > (this.call.deadline ?? Number.POSITIVE_INFINITY);
  }

  /** Puts the engine under the call's deadline, or under this one. */
  watch(deadline?: number): void {
    this.call.watch(this.subject.engine, "answer", deadline);
  }

  /** Puts the engine under the call's deadline, with a little more time to confirm an answer. */
  watchConfirming(): void {
    this.watch(this.call.deadline && this.call.deadline + GRACE_MILLISECONDS);
  }

  /** Puts the engine under the time that all the work on slices has together, and tells when that ends. */
  watchSlicing(): number | undefined {
    const [now, { deadline }] = [performance.now(), this.call];
    this.sliceDeadline ??= deadline && now + SHARE_FOR_SLICE * (deadline - now);
    this.watch(this.sliceDeadline);
    return this.sliceDeadline;
  }

  /** For a move to a part of the update, on which the program may not end. Throws a `LimitError` if it seems not to. */
  onProbation<Result>(move: () => Promise<Result>): Promise<Result> {
    return this.subject.engine.watch.onProbation("trial", this.subject.changes.length, move);
  }

  /** Records that a move has met an undefined term, or outgrown its probation. Throws any other error. */
  giveUp(error: unknown): void {
    if (error instanceof EvaluationError) this.stopped ??= error;
    else if (isEndless(error)) this.unresolved = error;
    else throw error;
  }

  /** The goals that fail on a plain run when exactly these changes are flipped. */
  async brokenWith(flipped: readonly number[]): Promise<Goal[]> {
    const key = keyOf(flipped);
    const known = this.passed.has(key) ? [] : this.results.get(key);
    if (known) return known;
    await this.onProbation(() => this.subject.states.moveToWritten(this.start, flipped, this.dependence));
    const broken = brokenGoals(this.subject.engine.store, this.demands, State.current);
    if (this.results.size === RESULTS_KEPT) this.results.delete(this.results.keys().next().value as string);
    if (broken.length === 0) this.passed.add(key);
    else if (broken.length <= MOST_GOALS_KEPT) this.results.set(key, broken);
    return broken;
  }

  /** As `check`, for a trial that no outcome counts. */
  tries(flipped: readonly number[]): Promise<boolean> {
    const key = keyOf(flipped);
    if (!this.passed.has(key) && !this.results.has(key)) this.spentTests++;
    return this.check(flipped);
  }

  /** A part on which a plain run stops is no answer. Nor is one on which it seems not to end, though that is not proven. */
  readonly check = (flipped: readonly number[]): Promise<boolean> =>
    this.brokenWith(flipped)
      .then(({ length }) => length === 0)
      .catch((error: unknown) => {
        this.giveUp(error);
        return false;
      });

  /** The answers that pass the whole intended output on a plain run, as far as the time allows to tell. */
  async confirmed(answers: readonly (readonly number[])[]): Promise<(readonly number[])[]> {
    const passing: (readonly number[])[] = [];
    this.watchConfirming();
    try {
      for (const answer of answers) if (await this.check(changesOf(this.question, answer))) passing.push(answer);
    } catch (error) {
      if (!isTimeUp(error)) throw error;
    }
    return passing;
  }

  /** As `brokenWith`, under the numbering that slices and proofs assume. The engine stays in that state. */
  async brokenAsAssumed(flipped: readonly number[]): Promise<Goal[]> {
    await this.subject.states.moveTo(this.start, flipped);
    const broken = brokenGoals(this.subject.engine.store, this.demands, State.current);
    if (broken.length === 0 && this.dependence === undefined) this.passed.add(keyOf(flipped));
    return broken;
  }
}

/** Whether a move has outgrown its probation. */
export function isEndless(error: unknown): error is LimitError {
  return error instanceof LimitError && (error.limit === "rounds" || error.limit === "tuples");
}

export function isTimeUp(error: unknown): boolean {
  return error instanceof LimitError && error.limit === "time";
}

function keyOf(flipped: readonly number[]): string {
  return Int32Array.from(flipped).sort().join();
}
