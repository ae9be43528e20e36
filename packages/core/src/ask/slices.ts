import type { RelationId } from "@backout/datalog/model";
import { type Contest, strataBehind } from "@backout/evaluator/internal";
import { rowsMatching } from "@backout/facts/internal";
import type { Key } from "@backout/ord/internal";
import { type Bounds, boundsMessage, opposite, type Side, updateMessage } from "@backout/protocol";
import type { ContestedGraph } from "@backout/provenance";
import { State, type StateBits } from "@backout/store";
import { brokenGoals, type Demand, type Goal } from "../intent.js";
import type { Subject } from "../subject.js";
import { orderedStrata } from "./order.js";
import { watchedBy } from "./watched.js";

/** A slice, with what each of its goals stands for. */
export interface GoalSlice {
  /** A `slice` message. */
  readonly slice: Uint8Array;
  readonly goals: readonly Goal[];
  /** See `Slices.knowsEveryOrder`. */
  readonly knowsEveryOrder?: boolean;
}

/** A rollback and a localization of one intended output, asked in turn, both find theirs. */
const SLICES_KEPT = 2;
/** With ten to twenty derivations for each tuple, a larger slice takes gigabytes and minutes. */
const DEFAULT_MAX_SLICE = 2_000_000;
/** `must` lacks all that only one end has. If it lacks this much more, some mix of the changes looks ruinous. */
const SPARE_LOSSES = 50_000;

/** The bounds of an update and the slices between them, kept for the questions that follow. */
export class Slices {
  /** The relations whose `must` and `may` are up to date. */
  private bounded = new Set<RelationId>();
  /** The loose relations of the last bounds. Their `must` is at most what both states have, and is only assumed. */
  loose: ReadonlySet<RelationId> = new Set();
  private readonly contests: Contest[] = [];
  /** The numbering under which they were taken. */
  private key: Key | undefined;
  private readonly kept = new Map<string, GoalSlice>();

  constructor(private readonly subject: Subject) {}

  /**
   * Undefined where a demand is on a loose relation or behind a contest, and so needs a relaxed slice. Throws an `UnboundedError` where there
   * are no bounds, and a `LimitError` where the slice is too large.
   */
  async of(demands: readonly Demand[], start: Side): Promise<GoalSlice | undefined> {
    const key = this.keyOf(demands, start);
    if (!this.kept.has(key)) {
      await this.bound(demands, start);
      if (this.isLoose(demands) || this.contestsBehind(demands).length > 0) return undefined;
    }
    const slice = this.kept.get(key) ?? (await this.build(demands));
    this.kept.delete(key);
    this.kept.set(key, slice);
    for (const oldest of [...this.kept.keys()].slice(0, -SLICES_KEPT)) this.kept.delete(oldest);
    return slice;
  }

  has(demands: readonly Demand[], start: Side): boolean {
    return this.kept.has(this.keyOf(demands, start));
  }

  isLoose(demands: readonly Demand[]): boolean {
    return demands.some(({ relation }) => this.loose.has(relation));
  }

  /** Those of the last bounds. */
  contestsBehind(demands: readonly Demand[]): Contest[] {
    const { program } = this.subject.engine;
    const relations = demands.map(({ relation }) => relation);
    const behind = new Set(strataBehind(program, relations).map((index) => program.strata[index]));
    return this.contests.filter(({ stratum }) => behind.has(stratum));
  }

  /** The bounds take an ordered stratum whose input is certain as the engine has left it, and know no other order of it. */
  knowsEveryOrder(demands: readonly Demand[]): boolean {
    const { program, store } = this.subject.engine;
    const isUncertain = (id: RelationId): boolean => store.relations[id].rows(State.may, State.must).length > 0;
    const relations = demands.map(({ relation }) => relation);
    return orderedStrata(program, [], relations).every(({ reads }) => reads.some(isUncertain));
  }

  /** To call before using `State.must` or `State.may` for something else. */
  forgetBounds(): void {
    this.bounded.clear();
  }

  get limits(): { mostNodes: number } {
    return { mostNodes: this.subject.options.maxSlice ?? DEFAULT_MAX_SLICE };
  }

  /** The slice between the bounds as they stand. */
  async build(demands: readonly Demand[]): Promise<GoalSlice> {
    const { engine, provenance, states } = this.subject;
    const { goals, questions } = this.openGoals(demands);
    const bounds = boundsMessage.encode({ programFacts: [...engine.save().programFacts], goals: questions });
    const slice = await provenance.sliceFor(bounds, updateMessage.encode(states.changes), this.limits);
    return { slice, goals, knowsEveryOrder: this.knowsEveryOrder(demands) };
  }

  /** As `build`, where there are contests. */
  async buildContested(demands: readonly Demand[]): Promise<{ graph: ContestedGraph; goals: readonly Goal[] }> {
    const { provenance, states } = this.subject;
    const { goals, questions } = this.openGoals(demands);
    const contests = this.contestsBehind(demands);
    return { graph: await provenance.contestedGraph(questions, states.changes, contests, this.limits), goals };
  }

  /** The goals that the bounds leave open, and the rows of each. */
  private openGoals(demands: readonly Demand[]): { goals: Goal[]; questions: Bounds["goals"] } {
    const { store } = this.subject.engine;
    const goals = brokenGoals(store, demands, State.may, State.must);
    const rowsOf = (goal: Goal): number[] =>
      goal.kind === "row" ? [goal.row] : Array.from(rowsMatching(store, goal, State.may));
    return {
      goals,
      questions: goals.map((goal) => ({ relation: goal.relation, rows: rowsOf(goal), holds: goal.holds })),
    };
  }

  private keyOf(demands: readonly Demand[], start: Side): string {
    const asked = [this.subject.states.keyFor(start), demands];
    return JSON.stringify(asked, (name, value: unknown) => (name === "position" ? undefined : value));
  }

  /** A state that holds one end under the numbering of `start`. That may be `State.may`. */
  private async stateOf(end: Side, start: Side): Promise<StateBits> {
    const { engine, states } = this.subject;
    if (states.isOwn(end, start)) return State[end];
    await states.moveToEnd(end, start);
    for (const relation of engine.store.relations) relation.copyState(State.current, State.may);
    return State.may;
  }

  /** Sets `State.must` and `State.may` for all that the demands depend on, unless they are set. */
  async bound(demands: readonly Demand[], start: Side): Promise<void> {
    const { engine, states } = this.subject;
    const isNumberedAlike = this.key === states.keyFor(start);
    if (isNumberedAlike && this.bounded.size > 0 && demands.every(({ relation }) => this.bounded.has(relation))) return;
    const { program, store } = engine;
    const relations = [...new Set(demands.map(({ relation }) => relation))];
    // `must` comes from the end that has less to lose, and `may` from the other.
    const lighter = states.rowsOnlyIn("after") > 2 * states.rowsOnlyIn("before") ? "before" : "after";
    this.key = states.keyFor(start);
    this.forgetBounds();
    try {
      const widerEnd = engine.takesWiderEnd(relations) ? await this.stateOf(opposite(lighter), start) : undefined;
      await states.moveToEnd(lighter, start);
      this.loose = await engine.bound(states.changes, relations, {
        widerEnd,
        contests: this.contests,
        mostLost: 2 * states.rowsOnlyIn(lighter) + SPARE_LOSSES,
        watched: watchedBy(store, demands),
      });
    } finally {
      states.restAt(states.isOwn(lighter, start) ? lighter : start);
    }
    for (const id of this.loose) {
      store.relations[id].copyState(State.after, State.must);
      store.relations[id].clearState(State.must, State.before);
    }
    this.bounded = new Set(strataBehind(program, relations).flatMap((index) => program.strata[index].relations));
    // Other demands may tell other values of a sum apart.
    for (const { uses } of engine.machine.regions.values()) for (const id of uses.carriers) this.bounded.delete(id);
  }
}
