import { LimitError, type Position } from "@backout/datalog/model";
import type { Plan, Step } from "@backout/protocol";
import type { Relation } from "@backout/store";
import { generateKernel } from "../code/kernel.js";
import type { Operand } from "../code/source.js";
import { canBeScripted, scriptOf } from "../interpret/script.js";
import { MOST_PASSES, soughtColumn } from "../plan/access.js";
import { groupingKeys } from "../plan/grouping.js";
import { Observations } from "../plan/observations.js";
import { planQuery } from "../plan/planner.js";
import { drivingColumn, type Query } from "../plan/query.js";
import type { Frame } from "./frame.js";
import { Kernel } from "./kernel.js";
import type { Machine } from "./machine.js";
import type { Origins } from "./origins.js";
import type { PartialIndex } from "./partial-index.js";
import { groupPicks } from "./row-groups.js";
import { Sieve } from "./sieve.js";

/** A plan stands until a relation, or the number of driving rows so far, has grown by this factor. */
const DRIFT = 4;
const SMALL = 32;
/** In the planner's units. More driving rows call for no new plan until they have cost as much as making one. */
const PLANNING_COST = 20_000;
/** Driving rows per call of the kernel, between which limits are checked. A new join starts with few, to see how they fare. */
const CHUNK = 4096;
const FIRST_CHUNK = 32;
/** Each atom is a nested loop, and V8 compiles only so many. */
const MAX_ATOMS = 500;

interface Compiled {
  readonly plan: Plan;
  readonly outline: string;
  readonly kernel: Kernel;
}

/** A query that is ready to run. It is planned and compiled at first use, and again as sizes shift and work mounts. */
export class Join {
  private readonly read: readonly Relation[];
  private readonly required: readonly Relation[];
  /** Per relation of `read`: the size up to which the plan stands, and how many columns varied when it was made. */
  private readonly sizeBounds: number[] = [];
  private readonly varied: number[] = [];
  private sieve: Sieve | undefined;
  private runs = 0;
  private runBound = -1;
  private calls = 0;
  private callBound = -1;
  private readonly observations: Observations;
  /** A plan also stands only until the loops have visited this many rows in all. */
  private visitBound = 0;
  private chunk = FIRST_CHUNK;
  private current: Compiled | undefined;

  constructor(
    private readonly machine: Machine,
    readonly query: Query,
    readonly position: Position,
    private readonly origins?: Origins,
  ) {
    const { relations } = machine.store;
    this.observations = new Observations(machine.thresholds.leastVisits);
    this.read = query.body.flatMap((literal) => ("relation" in literal ? [relations[literal.relation]] : []));
    this.required = query.body.flatMap((literal) => (literal.kind === "atom" ? [relations[literal.relation]] : []));
    if (this.required.length > MAX_ATOMS) {
      const rule = `the rule at ${position.file}:${position.line}`;
      throw new LimitError("nesting", `${rule} joins more than ${MAX_ATOMS} atoms; split it into several rules`);
    }
  }

  run(frame: Frame): void {
    if (!this.canMatch()) return;
    const { from, to } = frame;
    const isDriven = this.query.driver !== undefined;
    const runs = isDriven ? this.sift(frame) : 1;
    if (runs === 0) return;
    this.runs += runs;
    this.calls++;
    if (isDriven) this.runDriven(frame, runs);
    else this.runAlone(frame);
    frame.from = from;
    frame.to = to;
  }

  /**
   * For a run elsewhere: the frame's driving rows that may match, and a plan for them whose indexes and filters are
   * complete. A plan that seeks is for few rows, and needs this thread's memory, so it is run here and now.
   */
  handOver(frame: Frame): { rows: Int32Array; plan: Plan } | undefined {
    const runs = this.canMatch() ? this.sift(frame) : 0;
    if (runs === 0) return undefined;
    this.runs += runs;
    this.calls++;
    const { plan } = this.prepare(runs, frame);
    if (seeks(plan)) {
      this.runDriven(frame, runs);
      return undefined;
    }
    return {
      rows: frame.picks.slice(0, runs).map((position) => frame.rows[position]),
      plan,
    };
  }

  /** Takes in the `Kernel.counts` of a run elsewhere, of the plan that was last handed over. */
  countElsewhere(counts: readonly number[]): void {
    const { kernel } = this.current as Compiled;
    for (const [at, count] of counts.entries()) kernel.counts[at] += count;
  }

  /** A plan that proves dear is replaced between two chunks. */
  private runDriven(frame: Frame, runs: number): void {
    for (frame.to = 0; frame.to < runs; ) {
      const { plan, kernel } = this.prepare(runs, frame);
      for (const key of groupingKeys(plan)) groupPicks(frame, plan.driver?.ranged ?? false, key, frame.to, runs);
      do {
        this.runChunk(kernel, frame, Math.min(runs, frame.to + this.chunk));
        this.chunk = Math.min(CHUNK, this.chunk + frame.to - frame.from);
      } while (frame.to < runs && !this.hasProvenDear(kernel));
    }
  }

  private runAlone(frame: Frame): void {
    const { kernel } = this.prepare(1, frame);
    if (kernel.code.split === undefined) kernel.run(frame);
    else {
      const rows = kernel.limits[kernel.code.split];
      for (frame.to = 0; frame.to < rows; ) this.runChunk(kernel, frame, Math.min(rows, frame.to + CHUNK));
    }
  }

  private runChunk(kernel: Kernel, frame: Frame, to: number): void {
    frame.from = frame.to;
    frame.to = to;
    kernel.run(frame);
    this.machine.watch.tick(to - frame.from);
  }

  private hasProvenDear({ counts }: Kernel): boolean {
    let { visits } = this.observations;
    for (let at = 1; at < counts.length; at += 2) visits += counts[at];
    return visits > this.visitBound;
  }

  private canMatch(): boolean {
    if (this.origins?.isEmpty) return false;
    for (const relation of this.required) if (relation.size === 0) return false;
    return true;
  }

  private sift(frame: Frame): number {
    this.sieve ??= new Sieve(this.machine, this.query, this.origins);
    return this.sieve.pick(frame);
  }

  private prepare(runs: number, frame: Frame): Compiled {
    const { current } = this;
    const compiled =
      current === undefined || this.isStale() || this.hasProvenDear(current.kernel) ? this.replan() : current;
    const { kernel } = compiled;
    const { operands } = kernel.code;
    for (let at = 0; at < operands.length; at++) {
      const { relation, old, guard } = operands[at];
      const ends = old ? frame.roundStarts : frame.roundEnds;
      kernel.limits[at] = ends !== undefined && ends[relation] >= 0 ? ends[relation] : kernel.relations[at].size;
      kernel.indexes[at]?.extend(kernel.limits[at]);
      const partial = kernel.partials[at];
      if (partial) this.learnAhead(partial, operands[at], frame, runs);
      if (guard) this.machine.filterOf(guard).extend();
    }
    return compiled;
  }

  /** Has the values that an operand will seek found together, if the driving rows tell them. */
  private learnAhead(partial: PartialIndex, { access, terms }: Operand, frame: Frame, runs: number): void {
    const { driver, picks, rows } = frame;
    const column = drivingColumn(this.query, terms[soughtColumn(access) as number]);
    if (column < 0 || driver === undefined) return;
    partial.learn(runs, (at) => driver.value(this.query.driver?.ranged ? picks[at] : rows[picks[at]], column));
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
    const { machine, query, runs, observations } = this;
    if (this.current) {
      const { code, counts } = this.current.kernel;
      for (const [at, { literal, key }] of code.counted.entries())
        observations.add(literal, key, counts[2 * at], counts[2 * at + 1]);
      counts.fill(0);
    }
    this.visitBound = Math.max(2 * machine.thresholds.leastVisits, DRIFT * observations.visits);
    const expected = query.driver === undefined && query.parameters.length === 0 ? runs : 2 * runs;
    const { plan, cost } = planQuery(query, machine.store.relations, machine.statistics, {
      rows: expected,
      calls: 2 * this.calls,
      observations,
      thresholds: machine.thresholds,
    });
    this.callBound = seeks(plan) && 2 * this.calls < MOST_PASSES ? DRIFT * this.calls : Number.POSITIVE_INFINITY;
    this.runBound = Math.max((cost > 100 * PLANNING_COST ? 2 : DRIFT) * runs, (PLANNING_COST * expected) / cost);
    for (const [at, relation] of this.read.entries()) {
      this.sizeBounds[at] = DRIFT * Math.max(SMALL, relation.size);
      this.varied[at] = relation.varied;
    }
    const isLight = runs + observations.visits < machine.thresholds.mostInterpreted;
    const isScripted = isLight && canBeScripted(plan);
    const outline = `${isScripted} ${plan.groupedBy} ${plan.steps.map(outlineOf)}`;
    if (this.current?.outline !== outline) {
      const code = isScripted ? scriptOf(plan) : generateKernel(plan, this.position);
      const kernel = new Kernel(
        code,
        machine.store,
        machine.runtime,
        (aggregate) => machine.groupsOf(aggregate),
        (guard) => machine.filterOf(guard),
      );
      this.current = { plan, outline, kernel };
    }
    return this.current;
  }
}

function seeks({ steps }: Plan): boolean {
  return steps.some((step) => "access" in step && soughtColumn(step.access) !== undefined);
}

/** Two plans of one query with the same outline read the same relations in the same order and way. */
function outlineOf(step: Step): string {
  if (step.kind !== "join" && step.kind !== "absent") return step.kind;
  const path =
    step.access.kind === "index"
      ? step.access.key.join("+")
      : step.access.kind === "scan"
        ? `scan ${step.access.seek}`
        : "row";
  if (step.kind === "absent") return `!${step.atom.relation}:${path}`;
  return `${step.literal}:${path}${step.guard ? JSON.stringify(step.guard) : ""}`;
}
