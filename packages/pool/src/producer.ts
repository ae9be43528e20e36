import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { Pool } from "./pool.js";

/** What crosses between the threads: a message, and the shared buffers that it speaks of. */
export interface Letter {
  readonly message: Uint8Array;
  readonly buffers: readonly ArrayBufferLike[];
}

export interface ProducerTask {
  readonly request: Letter;
  readonly port: MessagePort;
  /** How many pieces of memory have been given back, or `CLOSED`. */
  readonly returned: Int32Array;
}

const CLOSED = -1;

/** A task that answers one request with a series of letters, which lend the reader pieces of the worker's memory. */
export class Producer {
  private readonly pool = new Pool(1);
  private readonly port: MessagePort;
  private readonly returned = new Int32Array(new SharedArrayBuffer(4));
  private readonly letters: Letter[] = [];
  private readonly task: Promise<void>;
  private end: { readonly crash: unknown } | undefined;
  private wake = (): void => {};

  /** `job` completes "the worker that …". The script's default export takes a `ProducerTask`. */
  constructor(
    private readonly job: string,
    script: URL,
    request: Letter,
  ) {
    const { port1, port2: port } = new MessageChannel();
    this.port = port1.on("message", (letter: Letter) => {
      this.letters.push(letter);
      this.wake();
    });
    const end = (crash: unknown): void => {
      this.end = { crash };
      this.wake();
    };
    this.pool.start();
    const task: ProducerTask = { request, port, returned: this.returned };
    this.task = this.pool.run(script, task, { job, transferList: [port] }).then(end, end);
  }

  async next(): Promise<Letter> {
    for (;;) {
      // The end of the task can overtake its last letters.
      const letter: Letter | undefined = this.letters.shift() ?? receiveMessageOnPort(this.port)?.message;
      if (letter !== undefined) return letter;
      if (this.end)
        throw this.end.crash ?? new Error(`the worker that ${this.job} failed: it ended before its last message`);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  /** Gives back the memory that was lent longest ago. */
  giveBack(): void {
    Atomics.add(this.returned, 0, 1);
    Atomics.notify(this.returned, 0);
  }

  /** Afterwards the worker reads nothing of the request. */
  async close(): Promise<void> {
    Atomics.store(this.returned, 0, CLOSED);
    Atomics.notify(this.returned, 0);
    await this.task;
    this.port.close();
    await this.pool.close();
  }
}

/** The worker's side of a `Producer`. The pieces of memory in `ring` are lent in turn, which bounds its lead. */
export class Outbox<Memory> {
  private lent = 0;

  constructor(
    private readonly task: ProducerTask,
    private readonly ring: readonly Memory[],
  ) {}

  /** The memory to lend next. Waits until it has been given back, and throws once the reader has left. */
  take(): Memory {
    for (;;) {
      const returned = Atomics.load(this.task.returned, 0);
      if (returned === CLOSED) throw new Error("the reader has left");
      if (this.lent - returned < this.ring.length) return this.ring[this.lent % this.ring.length];
      Atomics.wait(this.task.returned, 0, returned);
    }
  }

  /** A letter with `buffers` lends the memory that was last taken. */
  send(message: Uint8Array, buffers: readonly ArrayBufferLike[] = []): void {
    if (buffers.length > 0) this.lent++;
    this.task.port.postMessage({ message, buffers } satisfies Letter);
  }
}
