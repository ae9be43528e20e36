import { someTermWithin } from "@backout/datalog/model";
import type { Store } from "@backout/store";
import type { Frame, Sink } from "../compile/frame.js";
import type { Cover, Join } from "../join/join.js";
import { type Compiled, isLocal } from "../join/plans.js";
import type { Shared } from "../join/shared.js";
import type { Stretch, WaveSink } from "../join/stretch.js";
import type { Pausable } from "../limits/pausable.js";
import type { Derived } from "../threads/tasks/joining.js";

const MOST_CHUNKS = 256;
export const MOST_CHUNK_ROWS = 4096;
/** Nothing is known of a new join's rows, and one of them may be most of its work. */
const FIRST_CHUNK_ROWS = 32;
const FIRST_CHUNKS = 64;

/** One call of a join, which waves take a stretch at a time. All that it decides follows from counts, on any number of threads. */
export class JoinCall {
  stretch: Stretch | undefined = undefined;
  /** What the stretch is expected to cost: its rows, visits and tuples. */
  expected = 0;
  /** Whether the calling thread runs the stretch, and does so before those that any thread may. */
  isLocal = true;
  /** All that the call has counted on the watch. */
  private work = 0;
  private compiled: Compiled | undefined = undefined;
  private done = 0;
  private workBefore = 0;
  private visitsBefore = 0;

  /** `frame` is the call's own, and has `rows` picks. */
  constructor(
    private readonly shared: Shared,
    readonly join: Join,
    readonly frame: Frame,
    readonly sink: WaveSink,
    private rows: number,
  ) {}

  get rowsLeft(): number {
    return this.rows - this.done;
  }

  /** Plans the next stretch, to cost about `budget` at most. */
  plan(budget: number, cover: Cover): void {
    const { join, frame, done } = this;
    const { pace } = join;
    const { waveWork, leastSharedWork } = this.shared.thresholds;
    const isDriven = join.query.driver !== undefined;
    if (isDriven || this.compiled === undefined) {
      frame.to = done;
      this.compiled = join.prepareRest(frame, this.rows, cover, this.compiled);
    }
    const { plan, kernel } = this.compiled;
    if (!isDriven) this.rows = kernel.code.split === undefined ? 1 : kernel.limits[kernel.code.split];
    const bounds = this.boundsFor(budget, (plan.groupedBy ?? plan.sortedBy) !== undefined);
    const spareVisits = isDriven ? join.plans.spareVisits : Number.POSITIVE_INFINITY;
    this.stretch = { plan, kernel, frame, bounds, spareVisits, spareWork: 2 * waveWork };
    this.expected = (bounds[bounds.length - 1] - done) * this.costOfRow;
    const isSmall = pace.rows > 0 && this.expected < leastSharedWork;
    this.isLocal = isSmall || pace.interns || !canRunAnywhere(this.compiled, join);
    [this.workBefore, this.visitsBefore, pace.interns] = [this.work, join.plans.visits, false];
  }

  /** Whether the stretch goes on with this chunk. */
  reaches(chunk: number): boolean {
    const { bounds, spareVisits, spareWork } = this.stretch as Stretch;
    if (chunk === bounds.length - 1) return false;
    const visits = this.join.plans.visits - this.visitsBefore;
    return chunk === 0 || (visits <= spareVisits && this.work - this.workBefore <= spareWork);
  }

  /** Runs a chunk on this thread. The sink must count each tuple on the watch. */
  *runChunk(chunk: number, sink: Sink): Pausable {
    const { kernel, frame, bounds } = this.stretch as Stretch;
    const { watch, store } = this.shared;
    const [work, interned] = [watch.work, internedIn(store)];
    frame.from = bounds[chunk];
    frame.to = bounds[chunk + 1];
    frame.sink = sink;
    this.join.enter(frame.to - frame.from);
    if (watch.signal) yield* kernel.runPausably(frame);
    else kernel.run(frame);
    const isPauseDue = watch.tick(frame.to - frame.from) || watch.look();
    this.done = frame.to;
    this.work += watch.work - work;
    this.join.pace.interns ||= internedIn(store) > interned;
    if (isPauseDue) yield;
  }

  /** Counts a chunk that has run elsewhere, as `runChunk` would have. */
  takeChunk(chunk: number, { work, counts, heights }: Derived): void {
    const { kernel, bounds } = this.stretch as Stretch;
    const all = work + bounds[chunk + 1] - bounds[chunk];
    for (let at = 0; at < counts.length; at++) kernel.counts[at] += counts[at];
    for (let at = 0; at < heights.length; at++) this.frame.heights[this.frame.picks[bounds[chunk] + at]] = heights[at];
    this.done = bounds[chunk + 1];
    this.work += all;
    this.join.enter(0);
    this.shared.watch.tick(all);
  }

  endStretch(): void {
    const { pace } = this.join;
    pace.rows = pace.rows / 2 + this.done - (this.stretch as Stretch).bounds[0];
    pace.cost = pace.cost / 2 + this.work - this.workBefore + this.join.plans.visits - this.visitsBefore;
  }

  private get costOfRow(): number {
    const { rows, cost } = this.join.pace;
    return rows > 0 ? Math.max(1, cost / rows) : this.shared.thresholds.chunkWork / FIRST_CHUNK_ROWS;
  }

  /** A chunk runs on to the end of a group, unless that is far, since each piece of a group repeats its steps. */
  private boundsFor(budget: number, isGrouped: boolean): number[] {
    const { rows, costOfRow, frame } = this;
    const isNew = this.join.pace.rows === 0;
    const fitting = Math.min(
      this.shared.thresholds.chunkWork / costOfRow,
      isNew ? rows / FIRST_CHUNKS : MOST_CHUNK_ROWS,
    );
    const size = Math.max(1, Math.floor(fitting));
    const longest = Math.min(MOST_CHUNK_ROWS, Math.max(8 * size, 128));
    const end = Math.min(rows, this.done + Math.ceil(budget / costOfRow));
    const bounds = [this.done];
    for (
      let from = this.done;
      from < end && bounds.length <= (isNew ? 2 * FIRST_CHUNKS : MOST_CHUNKS);
      bounds.push(from)
    ) {
      const to = Math.min(rows, from + size);
      from = isGrouped ? Math.min(frame.groupEnds[to - 1], from + longest) : to;
    }
    return bounds;
  }
}

const portable = new WeakMap<Compiled, boolean>();

/** Aggregates remember their groups, and functors their results, in this thread's memory. */
export function canRunAnywhere(compiled: Compiled, { query }: Join): boolean {
  let known = portable.get(compiled);
  if (known === undefined) {
    const { plan, kernel } = compiled;
    known =
      !isLocal(plan) && kernel.aggregates.length === 0 && !someTermWithin(query.body, ({ kind }) => kind === "call");
    portable.set(compiled, known);
  }
  return known;
}

function internedIn({ symbols, records, words }: Store): number {
  return symbols.size + records.size + (words?.size ?? 0);
}
