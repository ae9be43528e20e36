import { Clock, isTimeUp } from "../clock.js";
import type { Outcome } from "../question.js";
import { allowedGroups, ascending, costOf, forcedGroups } from "./groups.js";
import type { Judge, Mix, Model, Space, Verdict } from "./space.js";
import { subsetsByCost } from "./subsets.js";

/** Puts the mixes that models propose to the judges, each once, and keeps all that is known: answers, verdicts and a bound. */
export class Search<State = unknown, Faults = unknown> {
  readonly forced: Mix;
  /** The groups that an answer may have or lack. */
  readonly allowed: Mix;
  /** The mixes that have passed every judge, cheapest first, and none containing another. */
  answers: readonly Mix[] = [];
  /** That of the first answer, unless its verdict was recorded without it. */
  bestState: State | undefined;
  /** How many mixes were judged. */
  tests = 0;
  /** How long the slowest of them took, in milliseconds. */
  slowest = 0;
  /** Whether the time limit has ended a model. */
  isLate = false;
  private proven: number;
  /** They are given only the states of the space. */
  private readonly judges: readonly Judge<never, Faults>[];
  private readonly excluded: ReadonlySet<number>;
  private readonly known = new Map<string, Verdict<Faults>>();

  /** A judge is asked only about the states that those before it have passed. */
  constructor(
    readonly space: Space<State>,
    judges: readonly Judge<State, Faults>[],
  ) {
    this.judges = judges;
    this.forced = forcedGroups(space);
    this.allowed = allowedGroups(space);
    this.excluded = new Set(space.excluded);
    this.proven = this.forced.some((group) => this.excluded.has(group)) ? Number.POSITIVE_INFINITY : 0;
  }

  /** Gives what the model returns, unless the time is up first. Trials may pass the deadline by `grace` milliseconds. */
  async run<Result>(model: Model<Faults, Result>, grace = 0): Promise<Result | undefined> {
    const { deadline, signal, checkLimits } = this.space;
    const clock = new Clock(deadline && deadline + grace, signal, checkLimits);
    if (this.forced.some((group) => this.excluded.has(group))) return undefined;
    try {
      let step = await model.next();
      while (!step.done) step = await model.next(this.verdictOn(step.value) ?? (await this.judge(step.value, clock)));
      return step.value;
    } catch (error) {
      if (!isTimeUp(error)) throw error;
      this.isLate = true;
      return undefined;
    } finally {
      await model.return(undefined as Result);
    }
  }

  verdictOn(groups: Mix): Verdict<Faults> | undefined {
    return this.known.get(keyOf(this.mixOf(groups)));
  }

  get verdicts(): Iterable<Verdict<Faults>> {
    return this.known.values();
  }

  /** Takes a verdict that the judges have given elsewhere, as on an end of the update. */
  record(groups: Mix, verdict: Verdict<Faults>, state?: State): void {
    const mix = this.mixOf(groups);
    this.known.set(keyOf(mix), verdict);
    if (verdict.kind !== "passes" || this.answers.some((other) => isWithin(other, mix))) return;
    const others = this.answers.filter((other) => !isWithin(mix, other));
    this.answers = [...others, mix].sort((a, b) => this.costOf(a) - this.costOf(b) || a.length - b.length);
    if (this.answers[0] === mix) this.bestState = state;
    if (this.costOf(mix) < this.proven * (1 - 1e-9)) this.disprove();
  }

  /** No answer costs less, by a proof that assumes nothing. Infinity says that there is none. */
  prove(lowerBound: number): void {
    this.proven = Math.max(this.proven, Math.min(lowerBound, this.bestCost));
    this.space.onProgress?.({ tests: this.tests, lowerBound: Number.isFinite(this.proven) ? this.proven : 0 });
  }

  /** A judge has contradicted the model that gave the proof. */
  disprove(): void {
    this.proven = 0;
  }

  costOf(groups: Mix): number {
    return costOf(this.space, this.mixOf(groups));
  }

  get bestCost(): number {
    return this.answers.length > 0 ? this.costOf(this.answers[0]) : Number.POSITIVE_INFINITY;
  }

  /** The mixes that cost less than the best answer and that no verdict rules out, cheapest first. Ties go by `order`. */
  *open(order: Mix = this.allowed): Generator<Mix> {
    for (const mix of subsetsByCost(order, (group) => this.space.groups[group].cost)) {
      if (this.costOf(mix) >= this.bestCost) return;
      if ((this.verdictOn(mix)?.kind ?? "unknown") === "unknown") yield mix;
    }
  }

  /** Whether every mix that costs less than the best answer has a verdict. */
  get hasTriedAll(): boolean {
    for (const mix of this.open()) if (this.verdictOn(mix) === undefined) return false;
    return true;
  }

  /** By a model's proof, or because every cheaper mix has been tried. */
  get lowerBound(): number {
    const [cheapest] = this.proven >= this.bestCost ? [] : this.open();
    return cheapest === undefined ? this.bestCost : Math.max(this.proven, this.costOf(cheapest));
  }

  /** The one place that says `minimum` or `impossible`. */
  outcome(): Outcome {
    const { lowerBound, tests } = this;
    const answers = this.answers.slice(0, this.space.alternatives ?? 1);
    if (answers.length > 0)
      return { status: lowerBound >= this.bestCost ? "minimum" : "verified", answers, lowerBound, tests };
    if (lowerBound === Number.POSITIVE_INFINITY) return { status: "impossible", conflict: [], tests };
    return { status: "unknown", reason: this.isLate ? "time" : "stuck", lowerBound, tests };
  }

  /** A search among the pieces of the best answer, which knows that they pass together. Its `minimum` is one among those. */
  withinBest(): Search<State, Faults> | undefined {
    const space = this.answers[0] && this.space.split?.(this.answers[0]);
    const finer = space && new Search(space, this.judges as Judge<State, Faults>[]);
    finer?.record(finer.allowed, { kind: "passes" }, this.bestState);
    return finer;
  }

  private async judge(groups: Mix, clock: Clock): Promise<Verdict<Faults>> {
    const mix = this.mixOf(groups);
    if (mix.some((group) => this.excluded.has(group))) throw new Error("a model has proposed an excluded group");
    await clock.tick();
    const start = performance.now();
    const state = await this.space.apply(mix);
    let verdict: Verdict<Faults> = { kind: "passes" };
    this.tests++;
    for (const judge of this.judges)
      if (verdict.kind === "passes") verdict = await judge(state as never, this.space.deadline && clock.deadline);
    this.slowest = Math.max(this.slowest, performance.now() - start);
    this.record(mix, verdict, state);
    this.prove(0);
    return verdict;
  }

  private mixOf(groups: Mix): Mix {
    return ascending([...this.forced, ...groups]).filter((group, at, all) => group !== all[at - 1]);
  }
}

/** Both are in ascending order. */
function isWithin(mix: Mix, other: Mix): boolean {
  return other.reduce((found, group) => found + Number(group === mix[found]), 0) === mix.length;
}

/** A large mix is few runs of neighbours, so this stays short where a list of its groups would not. */
export function keyOf(mix: Mix): string {
  const borders: number[] = [];
  for (const [at, group] of mix.entries()) {
    if (mix[at - 1] !== group - 1) borders.push(group);
    if (mix[at + 1] !== group + 1) borders.push(group);
  }
  return borders.join();
}
