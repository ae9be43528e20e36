import type { RelationId, RuleId } from "@backout/datalog/model";
import { Frame, type Join, type Pausable, type Plan } from "@backout/evaluator/joins";
import { IntList } from "@backout/store/memory";
import { type Expanders, premiseRelations } from "./expanders.js";
import { type GraphView, isSlice } from "./expansion.js";
import type { RuleBook } from "./rule-book.js";

/** One rule's derivations of some rows, in the layout of an output of kind `premises`. */
export interface Run {
  readonly relation: RelationId;
  readonly rows: Int32Array;
  readonly rule: RuleId;
  readonly ints: Int32Array;
}

/** Keeps what a frontier finds. */
export interface Receiver {
  /** Takes a run, and visits its premises. */
  receive(run: Run): void;
  /** Takes a run with no aggregate, whose premises the frontier visits. */
  keep(run: Run): void;
  visit(relation: RelationId, row: number): void;
}

/** More would even out the load better, but rows that lie together share what they look up. */
const BATCHES_PER_WORKER = 2;
const LEAST_SHARE = 256;
/** The workers start when a frontier is this many times too small for them, so as to be ready when it has grown. */
const HEAD_START = 4;

interface Job {
  readonly relation: RelationId;
  readonly rows: Int32Array;
  readonly rule: RuleId;
  readonly join: Join;
  readonly plan: Plan;
}

/** The rows whose derivations are still to be found. Each step finds them all, and the receiver adds the next ones. */
export class Frontier {
  private rows = new Map<RelationId, IntList>();
  private size = 0;
  private readonly frame: Frame;

  /** A frontier of fewer than `leastShared` rows stays on the calling thread, where it costs less than the messages. */
  constructor(
    private readonly book: RuleBook,
    private readonly expanders: Expanders,
    private readonly view: GraphView,
    private readonly leastShared: number,
  ) {
    this.frame = Object.assign(new Frame(), view);
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  add(relation: RelationId, row: number): void {
    let rows = this.rows.get(relation);
    if (rows === undefined) {
      rows = new IntList();
      this.rows.set(relation, rows);
    }
    rows.push(row);
    this.size++;
  }

  /** Finds one derivation of each row, from lower ranks. */
  *stepFounded(receiver: Receiver): Pausable {
    for (const [relation, list] of this.take()) {
      let rows = list.view();
      for (const { rule, join } of this.book.backward(relation, "premises", true)) {
        if (rows.length === 0) break;
        yield* join.runPausably(this.frameFor(relation, rows));
        const derivations = this.frame.out.view().slice();
        const isDone = new Uint8Array(rows.length);
        for (let at = 0; at < derivations.length; at += 2 + derivations[at + 1]) isDone[derivations[at]] = 1;
        receiver.receive({ relation, rows, rule, ints: derivations });
        rows = rows.filter((_, at) => !isDone[at]);
      }
    }
  }

  /** Finds every derivation of each row. */
  async stepAll(receiver: Receiver): Promise<void> {
    const hasWorkers = this.size * HEAD_START >= this.leastShared && this.expanders.start();
    const isShared = hasWorkers && this.size >= this.leastShared;
    const jobs = await this.book.engine.watch.pace(this.runOrHandOver(receiver, isShared));
    if (jobs.length > 0) await this.share(jobs, receiver);
  }

  /** Gives what is left for the workers. */
  private *runOrHandOver(receiver: Receiver, isShared: boolean): Pausable<Job[]> {
    const jobs: Job[] = [];
    for (const [relation, list] of this.take()) {
      const rows = list.view();
      for (const { rule, join, fitsWorker } of this.book.backward(
        relation,
        isSlice(this.view) ? "parts" : "premises",
        false,
      )) {
        const frame = this.frameFor(relation, rows);
        let job: ReturnType<Join["handOver"]>;
        if (isShared && fitsWorker) job = join.handOver(frame);
        else yield* join.runPausably(frame);
        if (job) jobs.push({ relation, rule, join, ...job });
        else receiver.receive({ relation, rows, rule, ints: frame.out.view().slice() });
      }
    }
    return jobs;
  }

  private async share(all: readonly Job[], receiver: Receiver): Promise<void> {
    const { expanders, view } = this;
    const { engine } = this.book;
    const batches = batchesOf(all, BATCHES_PER_WORKER * expanders.workers);
    const results = batches.map((jobs) =>
      expanders.expand(engine, { view, jobs: jobs.map(({ relation, rows, plan }) => ({ relation, rows, plan })) }),
    );
    // Whatever fails, no worker may still be reading when the caller goes on to write.
    const settled = Promise.allSettled(results);
    try {
      const runs: Run[] = [];
      for (const [at, jobs] of batches.entries()) {
        for (const [job, { ints, counts }] of (await results[at]).entries()) {
          const { relation, rows, rule, join } = jobs[job];
          join.countElsewhere(counts);
          runs.push({ relation, rows, rule, ints });
        }
        engine.watch.check();
      }
      // A tuple's edges then come in the same order however the rows were cut, so the graph is that of any number of workers.
      for (const run of runs.sort((a, b) => a.rule - b.rule)) receiver.keep(run);
      expanders.marks.drain(premiseRelations(all), (relation, row) => receiver.visit(relation, row));
    } catch (error) {
      await settled;
      expanders.marks.clear();
      throw error;
    }
  }

  private frameFor(relation: RelationId, rows: Int32Array): Frame {
    this.frame.out.length = 0;
    return this.frame.drive(this.book.engine.store.relations[relation], rows);
  }

  private take(): Map<RelationId, IntList> {
    const { rows } = this;
    this.rows = new Map();
    this.size = 0;
    return rows;
  }
}

/** Rules differ widely in their cost per row, so every batch gets a like share of each large job. */
function batchesOf(jobs: readonly Job[], count: number): Job[][] {
  const batches: Job[][] = Array.from({ length: count }, () => []);
  let next = 0;
  for (const job of jobs) {
    const share = Math.max(LEAST_SHARE, Math.ceil(job.rows.length / count));
    for (let from = 0; from < job.rows.length; from += share) {
      batches[next++ % count].push({ ...job, rows: job.rows.subarray(from, from + share) });
    }
  }
  return batches.filter(({ length }) => length > 0);
}
