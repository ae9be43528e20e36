import type { Relation } from "@backout/store";
import { generateKernel } from "../compile/generate.js";
import { canBePiped, layOut } from "../pipeline/lay-out.js";
import { sortingKey } from "../plan/grouping.js";
import { Observations } from "../plan/observations.js";
import { allSteps, isProjection, type Plan, type Step, soughtColumn } from "../plan/plan.js";
import { planQuery } from "../plan/planner.js";
import type { Query } from "../plan/query.js";
import { Kernel } from "./kernel.js";
import type { Shared } from "./shared.js";

/** A plan stands until a relation, or the number of driving rows so far, has grown by this factor. */
const DRIFT = 4;
const SMALL = 32;
/** In the planner's units. More driving rows call for no new plan until they have cost as much as making one. */
const PLANNING_COST = 20_000;

export interface Compiled {
  readonly plan: Plan;
  readonly outline: string;
  readonly kernel: Kernel;
}

/** One query's plan and kernel. They are made at first use, and again as sizes shift and work mounts. */
export class Plans {
  /** How many matches the present plan is expected to have. */
  rows = 0;
  private readonly read: readonly Relation[];
  /** Per relation of `read`: the size up to which the plan stands, and how many columns varied when it was made. */
  private readonly sizeBounds: number[] = [];
  private readonly varied: number[] = [];
  private runs = 0;
  private runBound = -1;
  private calls = 0;
  private callBound = -1;
  private readonly observations: Observations;
  /** A plan also stands only until the loops have visited this many rows in all. */
  private visitBound = 0;
  private current: Compiled | undefined;

  constructor(
    private readonly shared: Shared,
    private readonly query: Query,
  ) {
    const { relations } = shared.store;
    this.read = query.body.flatMap((literal) => ("relation" in literal ? [relations[literal.relation]] : []));
    this.observations = new Observations(shared.thresholds.leastVisits);
  }

  /** Notes a call with so many driving rows. */
  count(runs: number): void {
    this.runs += runs;
    this.calls++;
  }

  /** Plans from now on as after so many driving rows. */
  expect(rows: number): void {
    this.runs = Math.max(this.runs, rows);
  }

  /** Adds to the present kernel's `counts`. */
  countVisits(counts: readonly number[]): void {
    const { kernel } = this.current as Compiled;
    for (const [at, count] of counts.entries()) kernel.counts[at] += count;
  }

  best(): Compiled {
    return this.current === undefined || this.isStale() || this.hasProvenDear() ? this.replan() : this.current;
  }

  hasProvenDear(): boolean {
    return this.visits > this.visitBound;
  }

  /** How many more rows the loops may visit before the plan has proven dear. */
  get spareVisits(): number {
    return this.visitBound - this.visits;
  }

  /** How many rows the loops of all plans so far have visited. */
  get visits(): number {
    const counts = this.current?.kernel.counts ?? [];
    let { visits } = this.observations;
    for (let at = 1; at < counts.length; at += 2) visits += counts[at];
    return visits;
  }

  private isStale(): boolean {
    const { read, sizeBounds, varied } = this;
    for (let at = 0; at < read.length; at++) {
      if (read[at].size > sizeBounds[at] || read[at].varied !== varied[at]) return true;
    }
    return this.runs > this.runBound || this.calls > this.callBound;
  }

  /** Plans for as many driving rows again as there have been, so an index is built once scans have cost as much. */
  private replan(): Compiled {
    const { shared, query, runs, observations } = this;
    if (this.current) {
      const { code, counts } = this.current.kernel;
      for (const [at, { literal, key }] of code.counted.entries())
        observations.add(literal, key, counts[2 * at], counts[2 * at + 1]);
      counts.fill(0);
    }
    this.visitBound = Math.max(2 * shared.thresholds.leastVisits, DRIFT * observations.visits);
    const expected = query.driver === undefined && query.parameters.length === 0 ? runs : 2 * runs;
    const { plan, cost, rows } = planQuery(query, shared.store.relations, shared.statistics, {
      rows: expected,
      calls: Math.max(1, this.calls),
      observations,
      thresholds: shared.thresholds,
    });
    this.rows = rows;
    const { mostNarrowCalls, leastWideCall } = shared.thresholds;
    this.callBound = this.calls < mostNarrowCalls ? mostNarrowCalls : Number.POSITIVE_INFINITY;
    this.runBound = Math.max((cost > 100 * PLANNING_COST ? 2 : DRIFT) * runs, (PLANNING_COST * expected) / cost);
    for (const [at, relation] of this.read.entries()) {
      this.sizeBounds[at] = DRIFT * Math.max(SMALL, relation.size);
      this.varied[at] = relation.varied;
    }
    const isNarrow = this.calls >= mostNarrowCalls && runs + observations.visits < leastWideCall * this.calls;
    // Sorted rows find what they look up in the cache, and then loops are quicker, once they are worth optimising.
    const isHot = sortingKey(plan) !== undefined && observations.visits >= shared.thresholds.leastHotVisits;
    const isPiped = !isNarrow && !isHot && canBePiped(plan);
    const outline = `${isPiped} ${plan.groupedBy} ${plan.sortedBy} ${allSteps(plan.steps).map(outlineOf)}`;
    if (this.current?.outline !== outline) {
      const isWide = shared.store.words !== undefined;
      const code = (isPiped ? layOut(plan, isWide) : undefined) ?? generateKernel(plan, isWide);
      const kernel = new Kernel(
        code,
        shared.store,
        shared.runtime,
        (aggregate) => shared.groupsOf(aggregate),
        (guard) => shared.filterOf(guard),
        shared,
      );
      this.current = { plan, outline, kernel };
    }
    return this.current;
  }
}

/** Whether the plan reads what only this thread's memory has. */
export function isLocal(plan: Plan): boolean {
  return (
    seeks(plan) ||
    allSteps(plan.steps).some((step) => isProjection(step) || (step.kind === "join" && step.access.kind === "ordered"))
  );
}

function seeks({ steps }: Plan): boolean {
  return allSteps(steps).some((step) => "access" in step && soughtColumn(step.access) !== undefined);
}

/** Two plans of one query with the same outline read the same relations in the same order and way. */
function outlineOf(step: Step): string {
  if (step.kind === "exists") return `exists ${step.key} ${step.steps.length}`;
  if (step.kind !== "join" && step.kind !== "absent") return step.kind;
  if (step.access.kind === "ordered") return `${step.atom.relation}:${JSON.stringify(step.access)}`;
  const path =
    step.access.kind === "index"
      ? step.access.key.join("+")
      : step.access.kind === "scan"
        ? `scan ${step.access.seek}`
        : "row";
  if (step.kind === "absent") return `!${step.atom.relation}:${path}`;
  return `${step.literal}:${path}${step.guard ? JSON.stringify(step.guard) : ""}`;
}
