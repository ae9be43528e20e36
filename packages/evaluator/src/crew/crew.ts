import { MessageChannel, type MessagePort } from "node:worker_threads";
import { Pool } from "@backout/pool";
import { CapacityError, type Store } from "@backout/store";
import type { Pausable } from "../limits/pausable.js";
import type { Watch } from "../limits/watch.js";
import { type Board, FIRST } from "./board.js";
import { Hand } from "./hand.js";
import type { Hire } from "./hand-worker.js";
import { type Parcels, Writer } from "./records.js";
import { type Job, type Poster, type Replies, TASK_NAMES, type TaskName } from "./task.js";

const SCRIPT = new URL("./hand-worker.js", import.meta.url);
const MILLISECONDS_BETWEEN_LOOKS = 20;
/** A part cannot pause. Under a signal the calling thread gives one up after this much work, some 50 ms. */
const MOST_UNPAUSED_WORK = 1 << 19;

/**
 * The calling thread and some workers of the pool, for the length of one call of an engine. Nobody waits for a worker to
 * start: until it has, the others take its share.
 */
export class Crew implements Poster, Parcels {
  readonly threads: number;
  private readonly pool: Pool;
  private readonly hand: Hand;
  private readonly writer: Writer;
  private readonly parcels: object[] = [];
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
    this.hand = new Hand(board, this, 0, isWide, (work) => {
      watch.look();
      return board.isCancelled || (watch.signal !== undefined && work > MOST_UNPAUSED_WORK);
    });
    board.beginShift();
    for (let thread = 1; thread < this.threads; thread++) {
      const { port1, port2: port } = new MessageChannel();
      this.ports.push(port1);
      this.workers.push(this.hire({ board: board.ints, port, shift: board.shift, thread, isWide }));
    }
  }

  /** Throws if a worker has died. */
  get hasWorkers(): boolean {
    if (this.failure) throw this.failure;
    return this.board.arrived > 0;
  }

  numberOf(parcel: object): number {
    let number = this.numbers.get(parcel);
    if (number === undefined) {
      number = this.parcels.push(parcel) - 1;
      this.numbers.set(parcel, number);
      for (const port of this.ports) port.postMessage(parcel);
    }
    return number;
  }

  parcel(number: number): object {
    return this.parcels[number];
  }

  post(name: TaskName, parts: number, home: number, write: (record: Writer) => void): Replies {
    const { board, writer, hand } = this;
    const replies = board.zeros(parts);
    this.serial = (this.serial + 1) | 0;
    for (const field of [this.serial, TASK_NAMES.indexOf(name), parts, replies]) writer.int(field);
    write(writer);
    const record = writer.close();
    if (!board.post(record, parts, home === FIRST ? home : home % this.threads))
      for (let part = 0; part < parts; part++) hand.run(record, part);
    return (part) => (board.ints[replies + part] === 0 ? undefined : hand.read(board.ints[replies + part]));
  }

  /** Works, and then waits, until every task is finished, or the urgent ones are. Only the event loop can tell that a worker has died. */
  *drain(isUrgent = false): Pausable {
    const { board, watch } = this;
    while (!board.areFinished(isUrgent)) {
      if (!this.hand.work()) board.awaitFinished(isUrgent, MILLISECONDS_BETWEEN_LOOKS);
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
  async dismiss(): Promise<void> {
    const { board } = this;
    board.endShift();
    // One that has not arrived by now will see that first.
    if (board.arrived > 0) await Promise.all(this.workers);
    for (const port of this.ports) port.close();
    await this.pool.close();
  }

  private async hire(hire: Hire): Promise<void> {
    try {
      await this.pool.run(SCRIPT, hire, { transferList: [hire.port] });
    } catch (cause) {
      if (cause instanceof CapacityError) this.failure ??= cause;
      const reason = cause instanceof Error ? cause.message : cause;
      this.failure ??= new Error(`a worker failed during evaluation: ${reason}`, { cause });
    }
  }
}
