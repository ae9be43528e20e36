import { BATCH, IntList, type Relation } from "@backout/store";
import { Runtime } from "../../builtins/runtime.js";
import { Frame, type Sink } from "../../join/frame.js";
import { Kernel } from "../../join/kernel.js";
import type { Shared } from "../../join/site.js";
import type { Stretch } from "../../waves/stretch.js";
import type { Board } from "../board.js";
import { Furrow } from "../furrow.js";
import type { Reader, Writer } from "../records.js";
import type { Bench, Poster, Replies, Task } from "../task.js";

type Code = Kernel["code"];

/** Past this, a chunk's counts would not fit an int32. */
const MOST_WORK = 1 << 27;
/** What all the finished chunks of a stretch have visited, and what work they have done. */
const [VISITS, WORK] = [0, 1];

/** What a chunk has derived, and what that has cost. */
export interface Derived {
  /** As `Watch.work`, without its driving rows and its tuples. */
  readonly work: number;
  readonly counts: Int32Array;
  /** Whether a tuple may bring a second value to a column of the head's relation. */
  readonly maySpread: boolean;
  /** Pairs: where on the board some tuples are, and how many. */
  readonly batches: Int32Array;
}

/** A kernel's code for any thread: its constants are numbers, and its relations are mirrors. */
const codes = new WeakMap<Poster, WeakMap<Kernel, Code>>();
const homes = new WeakMap<Kernel, number>();
let homeCount = 0;

/** Posts a stretch of a join, a part for each chunk. See `derivedIn`. */
export function postChunks(crew: Poster, shared: Shared, stretch: Stretch, head: Relation): Replies {
  const { kernel, plan, frame, bounds } = stretch;
  const [from, to] = [bounds[0], bounds[bounds.length - 1]];
  const known = codes.get(crew) ?? new WeakMap<Kernel, Code>();
  codes.set(crew, known);
  return crew.post("joinChunks", bounds.length - 1, homeOf(kernel), (record) => {
    const code = known.get(kernel) ?? mirrorCode(kernel, record);
    known.set(kernel, code);
    record.parcel(code);
    for (const relation of kernel.relations) record.relation(relation);
    for (const [at, { guard }] of kernel.code.operands.entries()) {
      kernel.indexes[at]?.publish(record);
      if (guard) record.array(shared.filterOf(guard).shared());
    }
    record.values(kernel.limits);
    const readsValues = plan.steps.some(({ kind }) => kind !== "join" && kind !== "absent");
    record.int(Number(readsValues));
    if (readsValues) shared.store.publishValues(record);
    record.relation(head);
    for (const value of [frame.positive, frame.negative, stretch.spareVisits, stretch.spareWork])
      record.int(Math.min(value, 2 ** 30));
    record.int(crew.board.zeros(2));
    record.int(Number(plan.driver !== undefined));
    if (plan.driver === undefined) return record.values(bounds);
    record.values(bounds.map((bound) => bound - from));
    record.relation(frame.driver as Relation);
    record.values(frame.picks.subarray(from, to));
    record.int(plan.groupedBy ? to - from : 0);
    if (plan.groupedBy) for (let pick = from; pick < to; pick++) record.int(frame.groupEnds[pick] - from);
  });
}

/** Undefined where the calling thread must run the chunk itself. */
export function derivedIn(reply: Reader | undefined): Derived | undefined {
  return reply && { work: reply.int(), counts: reply.values(), maySpread: reply.int() !== 0, batches: reply.values() };
}

/** A thread that keeps to its kernels has their tables in its cache, and need not optimise the others. */
function homeOf(kernel: Kernel): number {
  if (!homes.has(kernel)) homes.set(kernel, homeCount++ & 0xffff);
  return homes.get(kernel) as number;
}

function mirrorCode({ code, relations, constants }: Kernel, record: Writer): Code {
  return {
    ...code,
    operands: code.operands.map((operand, at) => ({ ...operand, terms: [], relation: record.numberOf(relations[at]) })),
    constants: Array.from(constants, (bits) => ({ kind: "constant", bits })),
  };
}

/** Thrown through a kernel that is not to go on. */
class HandedBack extends Error {}

/** Runs one thread's chunks, and is their sink. */
class Runner implements Sink {
  batch: Int32Array = new Int32Array(0);
  readonly heights = new Int32Array(0);
  readonly frame = new Frame();
  readonly runtime: Runtime;
  readonly kernels = new WeakMap<Code, Kernel>();
  head: Relation | undefined = undefined;
  private readonly batches = new IntList();
  private readonly board: Board;
  private readonly furrow: Furrow;
  private work = 0;
  private tuples = 0;
  private maySpread = false;
  private hasWarned = false;
  private stop: { readonly reason: unknown } | undefined = undefined;

  constructor(private readonly bench: Bench) {
    this.board = bench.board;
    this.furrow = new Furrow(bench.board);
    this.frame.sink = this;
    this.runtime = new Runtime(bench.mirror, {
      tick: (work) => this.tick(work),
      onWarning: () => {
        this.hasWarned = true;
      },
    });
  }

  /**
   * A chunk is handed back if it interns something, warns, fails or derives too much. The calling thread then runs it in its
   * turn, and meets the same.
   */
  run(kernel: Kernel, totals: number, reply: Writer): void {
    const { frame, batches } = this;
    this.work = this.tuples = batches.length = 0;
    this.maySpread = this.hasWarned = false;
    kernel.counts.fill(0);
    try {
      this.moveOn(0);
      kernel.run(frame);
    } catch {
      if (this.stop) throw this.stop.reason;
      return;
    }
    let visits = 0;
    for (let at = 1; at < kernel.counts.length; at += 2) visits += kernel.counts[at];
    Atomics.add(this.board.ints, totals + VISITS, Math.min(visits, 2 ** 22));
    Atomics.add(this.board.ints, totals + WORK, Math.min(this.work + this.tuples, 2 ** 22));
    if (this.hasWarned) return;
    reply.int(this.work);
    reply.values(kernel.counts);
    reply.int(Number(this.maySpread));
    reply.values(batches.view());
  }

  flush(count: number): void {
    const { batch, batches } = this;
    const head = this.head as Relation;
    this.maySpread ||= head.size === 0 || head.wouldSpread(batch, count);
    batches.push(this.furrow.start);
    batches.push(count);
    this.tuples += count;
    this.moveOn(count);
  }

  private moveOn(tuples: number): void {
    const { arity } = this.head as Relation;
    const batch = this.furrow.next(tuples * arity, arity);
    if (batch === undefined) throw new HandedBack();
    this.batch = batch;
  }

  private tick(work: number): boolean {
    this.work += work;
    if (this.work > MOST_WORK || (work >= BATCH && this.mustStop())) throw new HandedBack();
    return false;
  }

  /** A limit that strikes here is not the kernel's failure. */
  private mustStop(): boolean {
    try {
      return this.bench.mustStop(this.work);
    } catch (reason) {
      this.stop = { reason };
      return true;
    }
  }
}

const runners = new WeakMap<Bench, Runner>();

export const joinChunks: Task = (record, bench) => {
  const runner = runners.get(bench) ?? new Runner(bench);
  runners.set(bench, runner);
  const { frame, runtime } = runner;
  const kernel = followKernel(record, runner, bench);
  if (record.int() !== 0) bench.mirror.followValues(record);
  // An earlier stretch may have warned in a chunk that was then left out.
  runtime.forgetWarnings();
  runner.head = record.relation();
  frame.positive = record.int();
  frame.negative = record.int();
  const [spareVisits, spareWork, totals, isDriven] = [record.int(), record.int(), record.int(), record.int() !== 0];
  const bounds = record.values();
  if (isDriven) {
    frame.driver = record.relation();
    frame.picks = record.values();
    frame.groupEnds = record.values();
  }
  const { ints } = bench.board;
  return (part, reply) => {
    // Parts are claimed in order, so the stretch will be cut before this one.
    if (ints[totals + VISITS] > spareVisits || ints[totals + WORK] > spareWork || bench.mustStop(0)) return;
    frame.from = bounds[part];
    frame.to = bounds[part + 1];
    runner.run(kernel, totals, reply);
  };
};

function followKernel(record: Reader, { kernels, runtime }: Runner, { mirror }: Bench): Kernel {
  const code = record.parcel<Code>();
  for (let at = 0; at < code.operands.length; at++) record.relation();
  const kernel = kernels.get(code) ?? new Kernel(code, mirror, runtime, noAggregates, () => ({ words: NO_WORDS }));
  kernels.set(code, kernel);
  for (let at = 0; at < code.operands.length; at++) {
    kernel.indexes[at]?.follow(record);
    const filter = kernel.guards[at]?.filter;
    if (filter) filter.words = record.ints(filter.words);
  }
  kernel.limits.set(record.values());
  return kernel;
}

const NO_WORDS = new Int32Array(0);

function noAggregates(): never {
  throw new Error("a worker was given a rule with an aggregate");
}
