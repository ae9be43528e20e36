import { type RelationId, strataBehind } from "@backout/datalog/model";
import {
  type Bounds as Bounded,
  type Change,
  type Demand,
  opposite,
  type Side,
  type TupleGoal,
} from "@backout/protocol";
import { rowsMatching, State, type StateBits } from "@backout/store";
import type { Engine } from "../engine.js";
import type { Contest } from "../maintain/ordered-bounds.js";
import { brokenGoals } from "./goals.js";
import { orderedStrata } from "./order.js";
import { watchedBy } from "./watched.js";

/** `must` lacks all that only one end has. If it lacks this much more, some mix of the changes looks ruinous. */
const SPARE_LOSSES = 50_000;

/** What bounds need of `States`. */
interface Ends {
  readonly engine: Engine;
  readonly changes: readonly Change[];
  keyFor(start: Side): number | undefined;
  isOwn(side: Side, start: Side): boolean;
  rowsOnlyIn(side: Side): number;
  restAt(side: Side): void;
  moveToEnd(side: Side, start: Side): Promise<void>;
}

/** What must and what may hold for every mix of an update, kept for the questions that follow. */
export class Bounds {
  /** The `must` of these is at most what both states have, and is only assumed. */
  loose: ReadonlySet<RelationId> = new Set();
  /** The relations whose `must` and `may` are up to date. */
  private bounded = new Set<RelationId>();
  private readonly contests: Contest[] = [];
  /** The numbering under which they were taken. */
  private key: number | undefined;

  constructor(private readonly states: Ends) {}

  /** To call before using `State.must` or `State.may` for something else. */
  forget(): void {
    this.bounded.clear();
  }

  /** Sets `State.must` and `State.may` for all that the demands depend on, unless they are set. */
  async take(demands: readonly Demand[], start: Side, mostContested?: number): Promise<void> {
    const { states } = this;
    const { engine } = states;
    const isNumberedAlike = this.key === states.keyFor(start);
    if (isNumberedAlike && this.bounded.size > 0 && demands.every(({ relation }) => this.bounded.has(relation))) return;
    const { program, store } = engine;
    const relations = [...new Set(demands.map(({ relation }) => relation))];
    // `must` comes from the end that has less to lose, and `may` from the other.
    const lighter = states.rowsOnlyIn("after") > 2 * states.rowsOnlyIn("before") ? "before" : "after";
    this.key = states.keyFor(start);
    this.forget();
    try {
      const widerEnd = engine.takesWiderEnd(relations) ? await this.stateOf(opposite(lighter), start) : undefined;
      await states.moveToEnd(lighter, start);
      this.loose = await engine.bound(states.changes, relations, {
        widerEnd,
        contests: this.contests,
        mostContested,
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

  /** What the current state lacks of the loose relations is no longer assumed. */
  assumeLess(): void {
    for (const id of this.loose) this.states.engine.store.relations[id].clearState(State.must, State.current);
  }

  contestsBehind(relations: readonly RelationId[]): Contest[] {
    const { program } = this.states.engine;
    const behind = new Set(strataBehind(program, relations).map((index) => program.strata[index]));
    return this.contests.filter(({ stratum }) => behind.has(stratum));
  }

  /** The bounds take an ordered stratum whose input is certain as the engine has left it, and know no other order of it. */
  knowEveryOrder(relations: readonly RelationId[]): boolean {
    const { program, store } = this.states.engine;
    const isUncertain = (id: RelationId): boolean => store.relations[id].rows(State.may, State.must).length > 0;
    return orderedStrata(program, [], relations).every(({ reads }) => reads.some(isUncertain));
  }

  /** The goals that the bounds leave open, and the rows of each. */
  openGoals(demands: readonly Demand[]): { goals: TupleGoal[]; rows: Bounded["goals"] } {
    const { store } = this.states.engine;
    const goals = brokenGoals(store, demands, State.may, State.must);
    const rowsOf = (goal: TupleGoal): number[] =>
      goal.kind === "row" ? [goal.row] : Array.from(rowsMatching(store, goal, State.may));
    return { goals, rows: goals.map((goal) => ({ relation: goal.relation, rows: rowsOf(goal), holds: goal.holds })) };
  }

  /** A state that holds one end under the numbering of `start`. That may be `State.may`. */
  private async stateOf(end: Side, start: Side): Promise<StateBits> {
    const { states } = this;
    if (states.isOwn(end, start)) return State[end];
    await states.moveToEnd(end, start);
    states.engine.store.copyState(State.current, State.may);
    return State.may;
  }
}
