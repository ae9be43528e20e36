import { LimitError } from "@backout/datalog/model";
import { UnboundedError } from "@backout/evaluator";
import type { Dependence } from "@backout/ord/internal";
import type { Side } from "@backout/protocol";
import { type Outcome, type Question, solveDdmin, solveExact, solvePaper } from "@backout/repair";
import { State } from "@backout/store";
import type { Answer } from "../answer.js";
import type { Call } from "../call.js";
import { brokenGoals, type Demand, type Goal } from "../intent.js";
import type { Subject } from "../subject.js";
import type { Finding } from "./finding.js";
import { holdToPlainRuns } from "./plain-runs.js";
import { proofSource } from "./proof-source.js";
import { Relaxation } from "./relaxation.js";
import { likelySingleGroups } from "./single-group.js";
import { type GoalSlice, orderedPath, type Slices } from "./slices.js";

/** Under a time limit, the share of it that bounds and slice may take, so that some is left for another method. */
const SHARE_FOR_SLICE = 0.7;

/** The check that confirms the last answer may run on past the deadline for so long. */
const GRACE_MILLISECONDS = 700;

/** Each guess costs an update, and the bounds cost about three. */
const MOST_GUESSES = 2;

/** One question, put to a method, and to another where that one does not apply. */
export class Search {
  readonly notes: string[] = [];
  private readonly start: Side;
  /** How the demands depend on `ord`, if they do. */
  private readonly dependence: Dependence | undefined;
  private guesses = 0;
  private hasTriedPaper = false;
  private unresolved: LimitError | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly slices: Slices,
    private readonly question: Question,
    private readonly demands: readonly Demand[],
    private readonly call: Call,
  ) {
    this.start = question.verb === "rollback" ? "after" : "before";
    const dependence = subject.states.numbering?.numberer.flow.behind(demands.map(({ relation }) => relation));
    this.dependence = dependence?.readings.length ? dependence : undefined;
  }

  async by(method: Answer["method"]): Promise<Finding> {
    const finding = await this.underOneNumbering(method);
    const { subject, question, start, dependence, notes } = this;
    const { numbering } = subject.states;
    if (finding.isPlain || numbering === undefined || dependence === undefined) return finding;
    return holdToPlainRuns(finding, {
      question,
      notes,
      tuples: subject.engine.watch.tuples(),
      check: this.checkIfItEnds,
      isEveryCheckResolved: () => this.unresolved === undefined,
      mayVary: () => numbering.numberer.mayVary(numbering.mixes, dependence, numbering.keys[start]),
      fallBack: (reason) => this.fallBack(reason),
    });
  }

  private async underOneNumbering(method: Answer["method"]): Promise<Finding> {
    if (method === "ddmin") return this.ddmin();
    const ordered = orderedPath(
      this.subject,
      this.demands.map(({ relation }) => relation),
    );
    if (ordered !== undefined) return this.fallBack(ordered);
    return method === "paper" ? this.paper() : this.exact();
  }

  /** The goals that fail on the engine when exactly these changes are flipped. */
  async brokenWith(flipped: readonly number[]): Promise<Goal[]> {
    await this.subject.states.moveToWritten(this.start, flipped, this.dependence);
    return brokenGoals(this.subject.engine.store, this.demands, State.current);
  }

  private readonly check = async (flipped: readonly number[]): Promise<boolean> =>
    (await this.brokenWith(flipped)).length === 0;

  /** What a slice must agree with. */
  private readonly checkAsBounded = async (flipped: readonly number[]): Promise<boolean> => {
    await this.subject.states.moveTo(this.start, flipped);
    return brokenGoals(this.subject.engine.store, this.demands, State.current).length === 0;
  };

  /** A part of the update on which the program does not end is no answer, but is not proven to be none. */
  private readonly checkIfItEnds = (flipped: readonly number[]): Promise<boolean> =>
    this.subject.engine.watch
      .onProbation(this.subject.changes.length, () => this.check(flipped))
      .catch((error: unknown) => {
        if (!(error instanceof LimitError) || (error.limit !== "rounds" && error.limit !== "tuples")) throw error;
        this.unresolved = error;
        return false;
      });

  private async exact(): Promise<Finding> {
    const { subject, call, question } = this;
    const now = performance.now();
    const deadline = call.deadline && now + SHARE_FOR_SLICE * (call.deadline - now);
    let sliced: GoalSlice | undefined;
    try {
      call.watch(subject.engine, "answer", deadline);
      const single = await this.singleGroup();
      if (single) return single;
      sliced = await this.slices.of(this.demands, this.start);
      if (sliced === undefined) return await this.relaxed(deadline);
    } catch (error) {
      if (error instanceof UnboundedError) return this.fallBack(error.message);
      if (error instanceof LimitError && !this.hasTriedPaper)
        return this.withoutSlice(error.limit === "time" ? "the time limit left no time for the slice" : error.message);
      if (error instanceof LimitError) return this.fallBack(error.message);
      throw error;
    }
    call.watch(subject.engine, "answer", call.deadline && call.deadline + GRACE_MILLISECONDS);
    const outcome = await solveExact(question, sliced.slice, this.checkAsBounded);
    return { method: "exact", outcome: { ...outcome, tests: outcome.tests + this.guesses }, goals: sliced.goals };
  }

  private async relaxed(deadline: number | undefined): Promise<Finding> {
    const { subject, slices, question, start, demands } = this;
    const { outcome, goals } = await new Relaxation(subject, slices, { ...question, deadline }, start, demands).solve();
    if (outcome.status === "unknown") throw new LimitError("time", "the time limit has passed");
    return { method: "exact", outcome: { ...outcome, tests: outcome.tests + this.guesses }, goals };
  }

  /** An answer of one group of the least cost is a minimum, since the empty one fails. Most faults have such a cause. */
  private async singleGroup(): Promise<Finding | undefined> {
    const { subject, question, start } = this;
    if (question.alternatives !== 1 || question.forced?.length || this.slices.has(this.demands, start))
      return undefined;
    const goals = brokenGoals(subject.engine.store, this.demands, State[start]);
    if (goals.length === 0) return undefined;
    for (const group of (await likelySingleGroups(subject, question, start, goals)).slice(0, MOST_GUESSES)) {
      const { changes, cost } = question.groups[group];
      this.guesses++;
      if (!(await this.checkIfItEnds(changes))) continue;
      const [answers, accounts] = [[[group]], [[[...goals.keys()]]]];
      return {
        method: "exact",
        outcome: { status: "minimum", answers, accounts, lowerBound: cost, tests: this.guesses },
        goals,
        isPlain: true,
      };
    }
    return undefined;
  }

  private async paper(): Promise<Finding> {
    const outcome = await this.solveByPaper();
    if (outcome.status !== "unknown" || outcome.reason === "time") return { method: "paper", outcome };
    this.notes.push("The paper's method has no proof tree that leads to an answer here, so the exact method was used.");
    return this.exact();
  }

  private solveByPaper(): Promise<Outcome> {
    const { subject, call } = this;
    this.hasTriedPaper = true;
    call.watch(subject.engine, "answer");
    return solvePaper(this.question, proofSource(subject, this.slices, this.start, this.demands));
  }

  /**
   * Where the slice is too large, half of the update can be ruinous to try as well. The paper's method reads only what
   * the two states differ in, and delta debugging then shrinks its answer.
   */
  private async withoutSlice(reason: string): Promise<Finding> {
    const found = await this.solveByPaper();
    if (!("answers" in found)) return this.fallBack(reason);
    this.notes.push(`The paper's method was used, because ${reason}.`);
    const answers: (readonly number[])[] = [];
    let { tests } = found;
    for (const answer of found.answers) {
      const chosen = new Set(answer);
      const excluded = [...this.question.groups.keys()].filter((group) => !chosen.has(group));
      const shrunk = await solveDdmin({ ...this.question, excluded, alternatives: 1 }, this.checkIfItEnds);
      answers.push("answers" in shrunk ? shrunk.answers[0] : answer);
      tests += shrunk.tests;
    }
    const costOf = (answer: readonly number[]): number =>
      answer.reduce((sum, group) => sum + this.question.groups[group].cost, 0);
    return { method: "paper", outcome: { ...found, answers: answers.sort((a, b) => costOf(a) - costOf(b)), tests } };
  }

  private async ddmin(): Promise<Finding> {
    this.call.watch(this.subject.engine, "answer");
    const outcome = await solveDdmin(this.question, this.checkIfItEnds);
    const { unresolved } = this;
    if (unresolved && outcome.status === "impossible") throw unresolved;
    if (unresolved) this.notes.push(`A part of the update was passed over, because with it ${unresolved.message}.`);
    return { method: "ddmin", outcome, isPlain: true };
  }

  private fallBack(reason: string): Promise<Finding> {
    this.notes.push(`Delta debugging was used, because ${reason}.`);
    return this.ddmin();
  }
}
