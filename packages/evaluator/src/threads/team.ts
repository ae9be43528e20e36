import { MessageChannel, type MessagePort } from "node:worker_threads";
import { Pool } from "@backout/pool";
import { CapacityError, type Store } from "@backout/store";
import type { Pausable } from "../limits/pausable.js";
import type { Watch } from "../limits/watch.js";
import type { Board } from "./board.js";
import { type Attachments, Writer } from "./records.js";
import { type Job, type Poster, type Replies, TASK_NAMES, type TaskName } from "./task.js";
import { TaskRunner } from "./task-runner.js";
import type { Enrolment } from "./team-worker.js";

const SCRIPT = new URL("./team-worker.js", import.meta.url);
const MILLISECONDS_BETWEEN_LOOKS = 20;
/** A part cannot pause. Under a signal the calling thread gives one up after this much work, some 50 ms. */
const MOST_UNPAUSED_WORK = 1 << 19;

/**
 * The calling thread and some workers of the pool, for the length of one call of an engine. Nobody waits for a worker to
 * start: until it has, the others take its share.
 */
export class Team implements Poster, Attachments {
  readonly threads: number;
  private readonly pool: Pool;
  private readonly runner: TaskRunner;
  private readonly writer: Writer;
  private readonly attachments: object[] = [];
  private readonly numbers = new Map<object, number>();
  private readonly ports: MessagePort[] = [];
  private readonly workers: Promise<void>[] = [];
  private failure: Error | undefined = undefined;
  private serial = 0;

  constructor(
    readonly board: Board,
    store: Store,
    private readonly watch: Watch,
    threads: number,
  ) {
    this.writer = new Writer(board, this);
    const isWide = store.words !== undefined;
    this.pool = new Pool(threads);
    this.threads = Math.min(threads, 1 + this.pool.start(threads - 1));
    this.runner = new TaskRunner(board, this, isWide, (work) => {
      watch.look();
      return board.isCancelled || (watch.signal !== undefined && work > MOST_UNPAUSED_WORK);
    });
    board.beginGeneration();
    for (let thread = 1; thread < this.threads; thread++) {
      const { port1, port2: port } = new MessageChannel();
      this.ports.push(port1);
      this.workers.push(this.runWorker({ board: board.ints, port, generation: board.generation, isWide }));
    }
    watch.pauseFor(this.pool.ready());
  }

  /** Throws if a worker has died. */
  get hasWorkers(): boolean {
    if (this.failure) throw this.failure;
    return this.board.arrived > 0;
  }

  numberOf(attachment: object): number {
    let number = this.numbers.get(attachment);
    if (number === undefined) {
      number = this.attachments.push(attachment) - 1;
      this.numbers.set(attachment, number);
      for (const port of this.ports) port.postMessage(attachment);
    }
    return number;
  }

  attachment(number: number): object {
    return this.attachments[number];
  }

  post(name: TaskName, parts: number, write: (record: Writer) => void, isUrgent = false): Replies {
    const { board, writer, runner } = this;
    const replies = board.zeros(parts);
    this.serial = (this.serial + 1) | 0;
    for (const field of [this.serial, TASK_NAMES.indexOf(name), parts, replies]) writer.int(field);
    write(writer);
    const record = writer.close();
    if (!board.post(record, parts, isUrgent)) for (let part = 0; part < parts; part++) runner.run(record, part);
    return (part) => (board.ints[replies + part] === 0 ? undefined : runner.read(board.ints[replies + part]));
  }

  /** Works, and then waits, until every task is finished, or the urgent ones are. Only the event loop can tell that a worker has died. */
  *drain(isUrgent = false): Pausable {
    const { board, watch } = this;
    while (!board.areFinished(isUrgent)) {
      if (!this.runner.work()) board.awaitFinished(isUrgent, MILLISECONDS_BETWEEN_LOOKS);
      if (watch.look()) yield;
      if (this.failure) throw this.failure;
    }
    if (board.isCancelled && !isUrgent) board.isCancelled = false;
  }

  /** Takes jobs whose first tasks are posted through their phases together. Their tasks must be urgent. */
  *finish(jobs: readonly Job[]): Pausable {
    for (let left = jobs; left.length > 0; left = left.filter((job) => !job.next().done)) yield* this.drain(true);
  }

  /** The joins that are posted need not be done, and what they reply until the next `drain` has ended is not to be trusted. */
  cancel(): void {
    this.board.isCancelled = true;
  }

  /** Afterwards no worker touches the store. */
  async stop(): Promise<void> {
    const { board } = this;
    board.endGeneration();
    // One that has not arrived by now will see that first.
    if (board.arrived > 0) await Promise.all(this.workers);
    for (const port of this.ports) port.close();
    await this.pool.close();
  }

  private async runWorker(enrolment: Enrolment): Promise<void> {
    try {
      await this.pool.run(SCRIPT, enrolment, { transferList: [enrolment.port] });
    } catch (cause) {
      if (cause instanceof CapacityError) this.failure ??= cause;
      const reason = cause instanceof Error ? cause.message : cause;
      this.failure ??= new Error(`a worker failed during evaluation: ${reason}`, { cause });
    }
  }
}
