import { LimitError, type Position } from "@backout/datalog/model";
import type { KeyIndex, Relation } from "@backout/store";
import type { Origins } from "../access/origins.js";
import { Frame } from "../compile/frame.js";
import { DONE, type Pausable } from "../limits/pausable.js";
import { sortingKey } from "../plan/grouping.js";
import type { Plan } from "../plan/plan.js";
import type { Query } from "../plan/query.js";
import type { Kernel } from "./kernel.js";
import { type Compiled, isLocal, Plans } from "./plans.js";
import { groupPicks } from "./row-groups.js";
import { Semijoin } from "./semijoin.js";
import type { Shared } from "./shared.js";

/** Driving rows per call of the kernel. A new join starts with few, to see how they fare. */
const CHUNK = 4096;
const FIRST_CHUNK = 32;
/** Each atom is a nested loop, and V8 compiles only so many. */
const MAX_ATOMS = 500;

/** Sees to it that an index has the rows below `end` before the join runs. */
export type Cover = (relation: Relation, index: KeyIndex, end: number) => void;

const extendNow: Cover = (_, index, end) => index.extend(end);

/** A query that is ready to run. */
export class Join {
  private readonly required: readonly Relation[];
  readonly plans: Plans;
  /** Of its recent stretches in waves: their rows, what those have cost, and whether the last one has interned something. */
  readonly pace = { rows: 0, cost: 0, interns: false };
  /** Whether a `JoinCall` does all that `run` does. */
  readonly suitsWaves: boolean = true;
  private semijoin: Semijoin | undefined;
  private chunk = FIRST_CHUNK;

  constructor(
    protected readonly shared: Shared,
    readonly query: Query,
    readonly position: Position,
    private readonly origins?: Origins,
  ) {
    const { relations } = shared.store;
    this.plans = new Plans(shared, query);
    this.required = query.body.flatMap((literal) => (literal.kind === "atom" ? [relations[literal.relation]] : []));
    if (this.required.length > MAX_ATOMS) {
      const rule = `the rule at ${position.file}:${position.line}`;
      throw new LimitError("nesting", `${rule} joins more than ${MAX_ATOMS} atoms; split it into several rules`);
    }
  }

  /** Runs to the end without a pause. */
  run(frame: Frame): void {
    const runs = this.runsFor(frame);
    if (runs > 0) this.runChunks(frame, runs);
  }

  /**
   * As `run`, for `yield*`. Only a signal needs the event loop to run within a join, so without one the join is done at
   * once, by code that is no generator.
   */
  runPausably(frame: Frame): Iterable<void> {
    const runs = this.runsFor(frame);
    return runs === 0 ? DONE : this.runPicked(frame, runs);
  }

  /** The rest of `runPausably`, after `runsFor` has given so many. */
  runPicked(frame: Frame, runs: number): Iterable<void> {
    if (this.shared.watch.signal) return this.runChunksPausably(frame, runs);
    this.runChunks(frame, runs);
    return DONE;
  }

  /**
   * For a run elsewhere: the frame's driving rows that may match, and a plan for them whose indexes and filters are
   * complete. A plan that needs this thread's memory is run here and now.
   */
  handOver(frame: Frame): { rows: Int32Array; plan: Plan } | undefined {
    const runs = this.runsFor(frame);
    if (runs === 0) return undefined;
    const { plan } = this.prepare(frame, extendNow);
    if (isLocal(plan)) {
      this.runChunks(frame, runs);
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

  /** How many driving rows pass the semijoin. A query that has no driver runs once. */
  runsFor(frame: Frame): number {
    if (!this.canMatch()) return 0;
    const runs = this.query.driver === undefined ? 1 : this.sift(frame);
    if (runs > 0) this.plans.count(runs);
    return runs;
  }

  private runChunks(frame: Frame, runs: number): void {
    const { from, to } = frame;
    this.enter(runs);
    frame.to = 0;
    for (let kernel = this.nextChunk(frame, runs); kernel; kernel = this.nextChunk(frame, runs, kernel)) {
      kernel.run(frame);
      this.shared.watch.tick(frame.to - frame.from);
    }
    frame.from = from;
    frame.to = to;
  }

  /** Says which rule is running. The members of an aggregate are a part of theirs. */
  enter(runs: number): void {
    const { watch, profile } = this.shared;
    const isInner = this.query.isInner ?? this.query.output.kind === "values";
    if (!isInner) watch.rule = this.position;
    profile?.enter(isInner ? undefined : this.position, this.plans, runs);
  }

  private *runChunksPausably(frame: Frame, runs: number): Pausable {
    const { from, to } = frame;
    this.enter(runs);
    frame.to = 0;
    for (let kernel = this.nextChunk(frame, runs); kernel; kernel = this.nextChunk(frame, runs, kernel)) {
      yield* kernel.runPausably(frame);
      if (this.shared.watch.tick(frame.to - frame.from)) yield;
    }
    frame.from = from;
    frame.to = to;
  }

  /** Moves the frame on from the chunk that `last` has run, and gives the kernel for the next one, if there is any. */
  private nextChunk(frame: Frame, runs: number, last?: Kernel): Kernel | undefined {
    if (this.query.driver === undefined) {
      const kernel = last ?? this.prepare(frame, extendNow).kernel;
      const { split } = kernel.code;
      return advance(frame, CHUNK, split === undefined ? 1 : kernel.limits[split]) ? kernel : undefined;
    }
    if (last) this.chunk = Math.min(CHUNK, this.chunk + frame.to - frame.from);
    if (frame.to === runs) return undefined;
    // A plan that proves dear is replaced between two chunks.
    const kernel = last && !this.plans.hasProvenDear() ? last : this.prepareRest(frame, runs, extendNow).kernel;
    advance(frame, this.chunk, runs);
    return kernel;
  }

  /** For the picks from `frame.to` on. They are grouped as the plan wants, unless it is `last`, for which they were. */
  prepareRest(frame: Frame, runs: number, cover: Cover, last?: Compiled): Compiled {
    if (last && !this.plans.hasProvenDear()) return last;
    const compiled = this.prepare(frame, cover);
    const { plan } = compiled;
    const key = compiled === last ? undefined : sortingKey(plan);
    if (key) groupPicks(frame, plan.driver?.ranged ?? false, key, frame.to, runs);
    return compiled;
  }

  /** For a caller that runs the kernel itself, very often and on about so many rows in all. */
  prepareFor(rows: number): Compiled {
    this.plans.expect(rows);
    return this.prepare(new Frame(), extendNow);
  }

  private canMatch(): boolean {
    if (this.origins?.isEmpty) return false;
    for (const relation of this.required) if (relation.size === 0) return false;
    return true;
  }

  private sift(frame: Frame): number {
    this.semijoin ??= new Semijoin(this.shared, this.query, this.origins);
    return this.semijoin.pick(frame);
  }

  private prepare(frame: Frame, cover: Cover): Compiled {
    const compiled = this.plans.best();
    const { kernel } = compiled;
    const { operands } = kernel.code;
    const { roundStarts, roundEnds } = frame;
    kernel.refresh(frame, this.shared.epoch);
    for (let at = 0; at < operands.length; at++) {
      const { relation, access, old, guard } = operands[at];
      const isOwn = roundEnds !== undefined && roundEnds[relation] >= 0;
      const end = isOwn ? roundEnds[relation] : kernel.relations[at].size;
      const index = kernel.indexes[at];
      kernel.limits[at] = isOwn && old ? (roundStarts as Int32Array)[relation] : end;
      if (index && index.covered < end) cover(kernel.relations[at], index, end);
      if (access.kind === "row") kernel.relations[at].requireTable();
      kernel.ordered[at]?.index.extend(kernel.limits[at]);
      if (guard) this.shared.filterOf(guard).extend();
    }
    return compiled;
  }
}

/** Makes the frame's range the next `size` rows below `end`, and tells whether there are any. */
function advance(frame: Frame, size: number, end: number): boolean {
  frame.from = frame.to;
  frame.to = Math.min(end, frame.to + size);
  return frame.from < frame.to;
}
