import { LimitError, type Position } from "@backout/datalog/model";
import type { Plan } from "@backout/protocol";
import type { Relation } from "@backout/store";
import type { Operand } from "../code/source.js";
import { soughtColumn } from "../plan/access.js";
import { groupingKeys } from "../plan/grouping.js";
import { drivingColumn, type Query } from "../plan/query.js";
import type { Frame } from "./frame.js";
import type { Kernel } from "./kernel.js";
import type { Machine } from "./machine.js";
import type { Origins } from "./origins.js";
import type { PartialIndex } from "./partial-index.js";
import { type Compiled, Plans, seeks } from "./plans.js";
import { groupPicks } from "./row-groups.js";
import { Sieve } from "./sieve.js";

/** Driving rows per call of the kernel, between which limits are checked. A new join starts with few, to see how they fare. */
const CHUNK = 4096;
const FIRST_CHUNK = 32;
/** Each atom is a nested loop, and V8 compiles only so many. */
const MAX_ATOMS = 500;

/** A query that is ready to run. */
export class Join {
  private readonly required: readonly Relation[];
  private readonly plans: Plans;
  private sieve: Sieve | undefined;
  private chunk = FIRST_CHUNK;

  constructor(
    private readonly machine: Machine,
    readonly query: Query,
    readonly position: Position,
    private readonly origins?: Origins,
  ) {
    const { relations } = machine.store;
    this.plans = new Plans(machine, query, position);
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
    this.plans.count(runs);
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
    this.plans.count(runs);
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
    this.plans.countVisits(counts);
  }

  /** A plan that proves dear is replaced between two chunks. */
  private runDriven(frame: Frame, runs: number): void {
    for (frame.to = 0; frame.to < runs; ) {
      const { plan, kernel } = this.prepare(runs, frame);
      for (const key of groupingKeys(plan)) groupPicks(frame, plan.driver?.ranged ?? false, key, frame.to, runs);
      do {
        this.runChunk(kernel, frame, Math.min(runs, frame.to + this.chunk));
        this.chunk = Math.min(CHUNK, this.chunk + frame.to - frame.from);
      } while (frame.to < runs && !this.plans.hasProvenDear());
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
    const compiled = this.plans.best();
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
}
