import type { Literal } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import type { TuplePattern } from "@backout/facts";
import { partsOf } from "@backout/store";
import type { Budget } from "./budget.js";
import type { Aim, Goal } from "./goal.js";
import type { Ways } from "./ways.js";

/** A goal that is one of so many in a way waits as long as one that is a level deeper. */
const WAIT_PER_SIBLING = 4;

/** The goals below one pattern in one state. It grows nearest first, and a goal that recursion meets again is there once. */
export class Graph {
  /** In the order in which they were met. */
  readonly goals: Goal[] = [];
  readonly root: Goal;
  private readonly byKey = new Map<string, Goal>();
  private readonly aggregates = new Map<Literal, number>();
  /** By distance from the root, the goals that are yet to be looked into. */
  private readonly waiting: Goal[][] = [];
  private distance = 0;
  private next = 0;

  constructor(
    private readonly ways: Ways,
    private readonly budget: Budget,
    private readonly watch: Engine["watch"],
    pattern: TuplePattern,
  ) {
    ways.queries.forget();
    this.root = this.goalOf({ kind: "make", pattern }, 0);
  }

  /** Looks into the root, whatever the budget. */
  start(): void {
    this.next++;
    this.expand(this.root, true);
  }

  /** Looks into up to `most` goals, while more than `reserve` steps are left. Tells whether it could go on. */
  async grow(most: number, reserve: number): Promise<boolean> {
    for (let count = 0; this.distance < this.waiting.length; ) {
      const goal = this.waiting[this.distance]?.[this.next];
      if (goal === undefined) [this.distance, this.next] = [this.distance + 1, 0];
      else if (count++ === most) return true;
      else if (!this.budget.allows(reserve)) return false;
      else {
        this.expand(goal, false);
        this.next++;
        if (this.watch.tick(1)) await this.watch.pause();
      }
    }
    return false;
  }

  find(aim: Aim): Goal | undefined {
    return this.byKey.get(this.keyOf(aim) ?? "");
  }

  private expand(goal: Goal, isAsked: boolean): void {
    this.budget.spend(1);
    goal.ways = this.ways.to(goal.aim, isAsked).map((way) => {
      const siblings = way.miss ? Math.max(0, way.miss.unmet.length - 1) + way.miss.loose : 0;
      const wait = 1 + WAIT_PER_SIBLING * (siblings + (Number.isFinite(way.cost) ? 0 : 2));
      return {
        ...way,
        needs: way.needs.map((need) => ({ ...need, goal: this.goalOf(need.goal, this.distance + wait) })),
      };
    });
  }

  private goalOf(aim: Aim, distance: number): Goal {
    const key = this.keyOf(aim);
    const known = key === undefined ? undefined : this.byKey.get(key);
    if (known) return known;
    const goal: Goal = { aim, ways: undefined };
    if (key !== undefined) this.byKey.set(key, goal);
    this.goals.push(goal);
    this.waiting[distance] ??= [];
    this.waiting[distance].push(goal);
    return goal;
  }

  /** None for a match, which only one goal leads to. */
  private keyOf(aim: Aim): string | undefined {
    if (aim.kind === "make") return `make ${aim.pattern.relation} ${JSON.stringify(partsOf(aim.pattern))}`;
    if (aim.kind === "end") return `end ${aim.tuple.relation} ${aim.tuple.row}`;
    if (aim.kind === "break") return undefined;
    const { aggregate, values, target } = aim;
    if (!this.aggregates.has(aggregate)) this.aggregates.set(aggregate, this.aggregates.size);
    return `shift ${this.aggregates.get(aggregate)} ${aggregate.keys.map((id) => values[id])} ${target}`;
  }
}
