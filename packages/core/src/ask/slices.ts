import type { RelationId } from "@backout/datalog/model";
import { strataBehind } from "@backout/evaluator/internal";
import { rowsMatching } from "@backout/facts/internal";
import { boundsMessage, type Side, updateMessage } from "@backout/protocol";
import { State } from "@backout/store";
import { brokenGoals, type Demand, type Goal } from "../intent.js";
import type { Subject } from "../subject.js";
import { watchedBy } from "./watched.js";

/** A slice, with what each of its goals stands for. */
export interface GoalSlice {
  /** A `slice` message. */
  readonly slice: Uint8Array;
  readonly goals: readonly Goal[];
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
  /** The end from which they were taken, whose numbering they have. */
  private side: Side = "after";
  private readonly kept = new Map<string, GoalSlice>();

  constructor(private readonly subject: Subject) {}

  /**
   * Undefined where a demand is on a loose relation, and so needs `Relaxation`. Throws an `UnboundedError` where there
   * are no bounds, and a `LimitError` where the slice is too large.
   */
  async of(demands: readonly Demand[], start: Side): Promise<GoalSlice | undefined> {
    const key = this.keyOf(demands, start);
    if (!this.kept.has(key)) {
      await this.bound(demands, start);
      if (demands.some(({ relation }) => this.loose.has(relation))) return undefined;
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
    const { store } = engine;
    const goals = brokenGoals(store, demands, State.may, State.must);
    const bounds = boundsMessage.encode({
      programFacts: [...engine.save().programFacts],
      goals: goals.map((goal) => {
        const rows = goal.kind === "row" ? [goal.row] : Array.from(rowsMatching(store, goal, State.may));
        return { relation: goal.relation, rows, holds: goal.holds };
      }),
    });
    return { slice: await provenance.sliceFor(bounds, updateMessage.encode(states.changes), this.limits), goals };
  }

  private keyOf(demands: readonly Demand[], start: Side): string {
    const numbering = this.subject.states.isRenumbered && start;
    return JSON.stringify([numbering, demands], (name, value: unknown) => (name === "position" ? undefined : value));
  }

  private async bound(demands: readonly Demand[], start: Side): Promise<void> {
    const { engine, states } = this.subject;
    const isNumberedAlike = !states.isRenumbered || this.side === start;
    if (isNumberedAlike && demands.every(({ relation }) => this.bounded.has(relation))) return;
    const { program, store } = engine;
    const relations = [...new Set(demands.map(({ relation }) => relation))];
    // `must` comes by removals, which cost the most, so the bounds start from the end that has less to lose.
    const lighter = states.rowsOnlyIn("after") > 2 * states.rowsOnlyIn("before") ? "before" : "after";
    const side = states.isRenumbered ? start : lighter;
    this.side = side;
    this.forgetBounds();
    states.restAt(side);
    this.loose = await engine.bound(states.changes, relations, {
      mostLost: 2 * states.rowsOnlyIn(side) + SPARE_LOSSES,
      watched: watchedBy(store, demands),
    });
    for (const id of this.loose) {
      store.relations[id].copyState(State.after, State.must);
      store.relations[id].clearState(State.must, State.before);
    }
    this.bounded = new Set(strataBehind(program, relations).flatMap((index) => program.strata[index].relations));
    // Other demands may tell other values of a sum apart.
    for (const { uses } of engine.machine.regions.values()) for (const id of uses.carriers) this.bounded.delete(id);
  }
}
