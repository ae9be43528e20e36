import { LimitError } from "@backout/datalog/model";
import type { TuplePattern } from "@backout/facts";
import type { Change } from "@backout/protocol";
import { rowsMatching, State } from "@backout/store";
import { Scene } from "../scene.js";
import { Budget, ROWS_IN_STEP } from "./budget.js";
import { Graph } from "./graph.js";
import { keyOf, type Lead, leadsIn } from "./leads.js";
import { Ways } from "./ways.js";
import type { TrialOptions, World } from "./world.js";

export interface Remedy extends Lead {
  /** The tuple held when the changes were applied. */
  readonly isVerified: boolean;
}

/** In steps, beside the engine's own count. */
const TRIAL = 20;
const ROWS_PER_STEP = 20;
/** How many leads may come to nothing for each remedy that is asked for. */
const LEADS_PER_REMEDY = 4;
/** A later round looks into this many goals, and then twice as many more, until it has a lead. */
const FIRST_GOALS = 32;
/** Beside a remedy, a lead is given up at twice its changes and so many more. */
const SPARE_CHANGES = 4;
/** The rest is kept for putting together what has been found. */
const TIME_SHARES = { graph: 0.3, leads: 0.6 };

/**
 * Looks for changes of the facts that make a pattern hold. The graph only suggests them: a change may spoil what another
 * stands on, or uncover the next thing that is missing. So each lead is tried, and goes on from the state that it gives.
 */
export class Search {
  readonly graph: Graph;
  readonly budget: Budget;
  /** Those with fewest changes first. If none is verified, the first lead. */
  readonly remedies: Remedy[] = [];
  private readonly ways: Ways;
  private readonly scene: Scene;

  constructor(
    { subject }: Scene,
    private readonly world: World,
    private readonly pattern: TuplePattern,
    steps: number,
  ) {
    const bits = { before: State.current, after: State.current };
    this.scene = new Scene(subject, { bits, visit: (_, work) => work() });
    this.budget = new Budget(subject.engine.watch, steps);
    this.ways = new Ways(this.scene, world, this.budget);
    this.graph = new Graph(this.ways, this.budget, subject.engine.watch, pattern);
  }

  /** The state after the update must be the current one. */
  async run(most: number): Promise<void> {
    const { graph, budget } = this;
    graph.start();
    await this.inTime(TIME_SHARES.graph, () => graph.grow(Number.POSITIVE_INFINITY, budget.left / 2));
    await this.inTime(TIME_SHARES.leads, () => this.follow(most));
    this.remedies.sort((a, b) => a.changes.length - b.changes.length);
  }

  /** Ends the work when it has taken a share of what a time limit has left. */
  private async inTime(share: number, work: () => Promise<unknown>): Promise<void> {
    const { watch } = this.scene.subject.engine;
    const { limits } = watch;
    const now = performance.now();
    if (limits.deadline !== undefined) watch.limits = { ...limits, deadline: now + share * (limits.deadline - now) };
    try {
      await work();
    } catch (error) {
      if (!(error instanceof LimitError) || error.limit !== "time") throw error;
      this.budget.hasRunOut = true;
    } finally {
      watch.limits = limits;
    }
  }

  private async follow(most: number): Promise<void> {
    const { graph, budget, remedies } = this;
    const tried = new Set<string>();
    let verified = 0;
    for (const lead of leadsIn(graph, this.scene.subject.engine.store, new Set())) {
      if (remedies.length === 0) remedies.push({ ...lead, isVerified: false });
      if (verified === most) return;
      budget.spend(lead.ways.size / ROWS_PER_STEP);
      const name = String(lead.changes.map(keyOf).sort());
      if (tried.has(name) || this.isKnown(lead.changes) || this.isVariant(lead)) continue;
      if (tried.size >= LEADS_PER_REMEDY * most && verified > 0) return;
      if (!budget.allows()) return;
      tried.add(name);
      // One lead must not take all from the others.
      const enough = await this.completed(lead.changes, budget.left / 3);
      if (enough === undefined || this.isKnown(enough)) continue;
      const changes = await this.shrunk(enough);
      if (this.world.isNumbered && !(await this.holdsWith(changes, true))) continue;
      const others = remedies.filter((it) => it.isVerified && !contains(it.changes, changes));
      remedies.splice(0, remedies.length, ...others, { changes, ways: lead.ways, isVerified: true });
      verified = remedies.length;
    }
  }

  /** Whether it differs from a remedy only in which of many tuples a loose miss has picked. */
  private isVariant({ ways }: Lead): boolean {
    const loose = [...ways].filter(({ miss }) => miss?.loose);
    return this.remedies.some(
      (remedy) =>
        remedy.isVerified &&
        [...remedy.ways].some(
          (own) => own.miss?.loose && loose.some((way) => way !== own && way.miss?.unmet === own.miss?.unmet),
        ),
    );
  }

  private isKnown(changes: readonly Change[]): boolean {
    return this.remedies.some((remedy) => remedy.isVerified && contains(changes, remedy.changes));
  }

  /** The changes, with as many more as it takes. No round may take back what an earlier one did. */
  private async completed(start: readonly Change[], reserve: number): Promise<readonly Change[] | undefined> {
    const { engine } = this.scene.subject;
    for (let changes = start; ; ) {
      const more = await this.trial(changes, { ranks: "founded", isPlain: false }, async () => {
        if (this.holds()) return [];
        const graph = new Graph(this.ways, this.budget, engine.watch, this.pattern);
        for (let goals = FIRST_GOALS, goesOn = true; goesOn; goals *= 2) {
          goesOn = await graph.grow(goals, reserve);
          for (const lead of leadsIn(graph, engine.store, new Set(changes.map(keyOf)))) return lead.changes;
        }
        return undefined;
      });
      if (more === undefined || more.length === 0) return more && changes;
      changes = [...changes, ...more];
      // It is getting nowhere, or nowhere that is worth having beside what has been found.
      if (this.remedies.some((it) => it.isVerified && changes.length > 2 * it.changes.length + SPARE_CHANGES))
        return undefined;
    }
  }

  /** Without each change that the others do without. The lead's own change comes first, and so is the last to go. */
  private async shrunk(enough: readonly Change[]): Promise<readonly Change[]> {
    let changes = enough;
    for (let size = 0; size !== changes.length; ) {
      size = changes.length;
      for (const change of changes.toReversed()) {
        if (changes.length === 1 || !this.budget.allows()) return changes;
        const fewer = changes.filter((other) => other !== change);
        if (await this.holdsWith(fewer, false)) changes = fewer;
      }
    }
    return changes;
  }

  private async holdsWith(changes: readonly Change[], isPlain: boolean): Promise<boolean> {
    return (await this.trial(changes, { ranks: "spent", isPlain }, async () => this.holds())) ?? false;
  }

  private holds(): boolean {
    return rowsMatching(this.scene.subject.engine.store, this.pattern, State.current).length > 0;
  }

  private async trial<Result extends object | boolean | undefined>(
    changes: readonly Change[],
    options: Pick<TrialOptions, "ranks" | "isPlain">,
    look: () => Promise<Result>,
  ): Promise<Result | undefined> {
    const { budget } = this;
    const { left } = budget;
    const steps = Math.max(TRIAL, left / 2);
    const limits = { mostWork: steps * ROWS_IN_STEP, mostRows: steps * ROWS_PER_STEP };
    budget.spend(TRIAL + changes.length / ROWS_PER_STEP);
    const result = await this.world.trial(changes, { ...options, ...limits }, look);
    if (result !== "large") return result === "refused" ? undefined : result;
    budget.hasRunOut = true;
    budget.spend(Math.max(0, budget.left - left / 2));
    return undefined;
  }
}

function contains(changes: readonly Change[], subset: readonly Change[]): boolean {
  const keys = new Set(changes.map(keyOf));
  return subset.every((change) => keys.has(keyOf(change)));
}
