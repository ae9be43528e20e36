import type { Relation } from "@backout/store";
import { SharedOrigins } from "../../access/origins.js";
import type { Frame } from "../../compile/frame.js";
import { Kernel } from "../../join/kernel.js";
import type { Shared } from "../../join/shared.js";
import type { Stretch, WaveSink } from "../../join/stretch.js";
import { ChunkRunner, type Dropping } from "../chunk-runner.js";
import type { Reader, Writer } from "../records.js";
import type { Poster, Replies, Task, TaskContext } from "../task.js";

type Code = Kernel["code"];

/** What the finished chunks of a stretch have visited, and what work they have done. */
const [VISITS, WORK] = [0, 1];
/** One chunk adds no more to those, which keeps them int32s. */
const MOST_ADDED = 1 << 22;
const NO_WORDS = new Int32Array(0);

/** What a chunk has derived, and what that has cost. */
export interface Derived {
  /** As `Watch.work`, without its driving rows. */
  readonly work: number;
  readonly counts: Int32Array;
  /** Whether a tuple may bring a second value to a column of the head's relation. */
  readonly maySpread: boolean;
  /** Pairs: where on the board some tuples are, and how many. Their heights follow them, if they have any. Known ones may be left out. */
  readonly batches: Int32Array;
  /** Of its driving rows, where those are the output. */
  readonly heights: Int32Array;
}

/** A kernel's code for any thread: its constants are numbers, and its relations are replicas. */
const codes = new WeakMap<Poster, WeakMap<Kernel, Code>>();
const runners = new WeakMap<TaskContext, ChunkRunner>();

/** Posts a stretch of a join, a part for each chunk. One that does more than `mostWork` is handed back. See `derivedIn`. */
export function postChunks(team: Poster, shared: Shared, stretch: Stretch, sink: WaveSink, mostWork: number): Replies {
  const { kernel, plan, frame, bounds, spareVisits, spareWork } = stretch;
  const readsValues = plan.steps.some(({ kind }) => kind !== "join" && kind !== "absent");
  const isRanked = plan.output.kind === "tuples" && plan.output.ranked;
  return team.post("joinChunks", bounds.length - 1, (record) => {
    publishKernel(record, team, kernel);
    record.int(Number(readsValues));
    if (readsValues) shared.store.publishValues(record);
    record.relation(sink.relation);
    record.int(Number(isRanked));
    record.int(mostWork);
    publishDropping(record, sink);
    for (const value of [frame.positive, frame.negative, spareVisits, spareWork]) record.int(Math.min(value, 2 ** 30));
    record.int(team.board.zeros(2));
    record.int(Number(plan.driver !== undefined));
    if (plan.driver) publishDrivingRows(record, stretch);
    else record.values(bounds);
  });
}

export const joinChunks: Task = (record, context) => {
  const runner = runnerOf(context);
  const { frame } = runner;
  const { ints } = context.board;
  const kernel = followKernel(record, runner, context);
  if (record.int() !== 0) context.replica.followValues(record);
  runner.aim(record.relation(), record.int() !== 0, record.int(), followDropping(record));
  frame.see({ positive: record.int(), negative: record.int() });
  const [spareVisits, spareWork, totals, isDriven] = [record.int(), record.int(), record.int(), record.int() !== 0];
  const bounds = isDriven ? followDrivingRows(record, frame) : record.values();
  return (part, reply) => {
    // Parts are claimed in order, so the stretch will be cut before this one.
    if (ints[totals + VISITS] > spareVisits || ints[totals + WORK] > spareWork || context.mustStop(0)) return;
    frame.from = bounds[part];
    frame.to = bounds[part + 1];
    if (!runner.run(kernel)) return;
    let visits = 0;
    for (let at = 1; at < kernel.counts.length; at += 2) visits += kernel.counts[at];
    Atomics.add(ints, totals + VISITS, Math.min(visits, MOST_ADDED));
    Atomics.add(ints, totals + WORK, Math.min(runner.work + runner.tuples, MOST_ADDED));
    reply.int(runner.work + runner.tuples);
    reply.values(kernel.counts);
    reply.int(Number(runner.maySpread));
    reply.values(runner.batches.view());
    reply.values(isDriven ? frame.heights.subarray(frame.from, frame.to) : NO_WORDS);
  };
};

/** Undefined where the calling thread must run the chunk itself. */
export function derivedIn(reply: Reader | undefined): Derived | undefined {
  if (reply === undefined) return undefined;
  const [work, counts, maySpread] = [reply.int(), reply.values(), reply.int() !== 0];
  return { work, counts, maySpread, batches: reply.values(), heights: reply.values() };
}

export function runnerOf(context: TaskContext): ChunkRunner {
  const runner = runners.get(context) ?? new ChunkRunner(context);
  runners.set(context, runner);
  return runner;
}

export function publishKernel(record: Writer, team: Poster, kernel: Kernel): void {
  const { code, relations, constants } = kernel;
  const known = codes.get(team) ?? new WeakMap<Kernel, Code>();
  const portable: Code = known.get(kernel) ?? {
    ...code,
    operands: code.operands.map((operand, at) => ({ ...operand, terms: [], relation: record.numberOf(relations[at]) })),
    constants: Array.from(constants, (bits) => ({ kind: "constant", bits })),
  };
  codes.set(team, known.set(kernel, portable));
  record.attachment(portable);
  for (const relation of relations) record.relation(relation);
  for (const index of kernel.indexes) index?.publish(record);
  record.values(kernel.limits);
}

export function followKernel(record: Reader, { kernels, runtime }: ChunkRunner, { replica }: TaskContext): Kernel {
  const code = record.attachment<Code>();
  for (let at = 0; at < code.operands.length; at++) record.relation();
  const kernel = kernels.get(code) ?? new Kernel(code, replica, runtime, notShared, notShared);
  kernels.set(code, kernel);
  for (const index of kernel.indexes) index?.follow(record);
  kernel.limits.set(record.values());
  return kernel;
}

/** Origins stay empty until their rule has derived something, on any number of threads. */
function publishDropping(record: Writer, sink: WaveSink): void {
  const mayDrop = sink.known !== undefined && !sink.origins?.isEmpty;
  const origins = mayDrop ? sink.origins : undefined;
  record.int(sink.known ?? -1);
  record.int(Number(mayDrop));
  record.int(Number(origins !== undefined));
  origins?.share(sink.relation.size);
  origins?.publish(record);
}

function followDropping(record: Reader): Dropping | undefined {
  const [known, mayDropKnown] = [record.int(), record.int() !== 0];
  const origins = record.int() === 0 ? undefined : new SharedOrigins(record);
  return known < 0 ? undefined : { known, mayDropKnown, origins };
}

/** Only the stretch's own, counted from 0. */
function publishDrivingRows(record: Writer, { plan, frame, bounds }: Stretch): void {
  const [from, to] = [bounds[0], bounds[bounds.length - 1]];
  const { picks, rows, heights, groupEnds } = frame;
  const isRanged = plan.driver?.ranged === true;
  const each = (isWanted: boolean, valueAt: (pick: number) => number): void => {
    record.int(isWanted ? to - from : 0);
    if (isWanted) for (let pick = from; pick < to; pick++) record.int(valueAt(pick));
  };
  record.relation(frame.driver as Relation);
  if (isRanged) record.values(picks.subarray(from, to));
  else each(true, (pick) => pick - from);
  each(!isRanged, (pick) => rows[picks[pick]]);
  each(plan.output.kind === "height", (pick) => heights[picks[pick]]);
  each(plan.groupedBy !== undefined, (pick) => groupEnds[pick] - from);
  record.values(bounds.map((bound) => bound - from));
}

/** Gives the bounds of the chunks. */
function followDrivingRows(record: Reader, frame: Frame): Int32Array {
  frame.driver = record.relation();
  frame.picks = record.values();
  frame.rows = record.values();
  frame.heights = record.values();
  frame.groupEnds = record.values();
  return record.values();
}

function notShared(): never {
  throw new Error("a worker was given a plan with an aggregate or a guard");
}
