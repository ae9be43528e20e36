import { formatPosition, type Position, type Program } from "@backout/datalog/model";
import type { Store } from "@backout/store";

/** What the joins of one clause have cost, in evaluation, updates and proofs together. */
export interface RuleCost {
  readonly position: Position;
  /** Empty for a rule that stands for a declaration, such as those of an `eqrel`. */
  readonly text: string;
  readonly relation: string;
  seconds: number;
  /** The rows that have driven its joins, and those that their loops have met. */
  visited: number;
  /** The rows that it was the first to derive. */
  derived: number;
}

/** A join, by the rows that its loops have visited so far. */
interface Counter {
  readonly visits: number;
}

/** A rule has the time until the next one starts or its stratum is done, so also that of sorting out what it has derived. */
export class Profile {
  private readonly clauses = new Map<Position, { cost: RuleCost; heads: Set<number> }>();
  private readonly counted = new Map<Counter, { cost: RuleCost; visits: number }>();
  private running: { cost: RuleCost; heads: Set<number>; since: number; size: number } | undefined;

  /** Several engines may add to the same `costs`. */
  constructor(
    { rules, subsumptions, relations }: Program,
    private readonly store: Store,
    readonly costs: Map<string, RuleCost>,
  ) {
    for (const { position, text, head, body } of [...rules, ...subsumptions]) {
      if (body.length === 0) continue;
      const [name, relation] = [formatPosition(position), relations[head.relation].name.split("@")[0]];
      const cost = costs.get(name) ?? { position, text, relation, seconds: 0, visited: 0, derived: 0 };
      costs.set(name, cost);
      this.clauses.set(position, { cost, heads: (this.clauses.get(position)?.heads ?? new Set()).add(head.relation) });
    }
  }

  /** Without a position, the join is a part of the rule that is running. */
  enter(position: Position | undefined, counter: Counter, runs: number): void {
    const clause = position && this.clauses.get(position);
    if (clause && clause.cost !== this.running?.cost) {
      this.stop();
      this.running = { ...clause, since: performance.now(), size: this.sizeOf(clause.heads) };
    }
    if (this.running === undefined) return;
    this.running.cost.visited += runs;
    if (!this.counted.has(counter)) this.counted.set(counter, { cost: this.running.cost, visits: counter.visits });
  }

  /** Brings `costs` up to date. No rule is running afterwards. */
  stop(): void {
    const { running } = this;
    this.running = undefined;
    if (running) {
      running.cost.seconds += (performance.now() - running.since) / 1000;
      running.cost.derived += this.sizeOf(running.heads) - running.size;
    }
    for (const [counter, { cost, visits }] of this.counted) cost.visited += counter.visits - visits;
    this.counted.clear();
  }

  private sizeOf(heads: ReadonlySet<number>): number {
    let size = 0;
    for (const id of heads) size += this.store.relations[id].size;
    return size;
  }
}
