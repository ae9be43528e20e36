import { availableParallelism } from "node:os";
import type { TransferListItem } from "node:worker_threads";
import { CapacityError } from "@backout/store";
import { memoryLimit, workersThatFit } from "@backout/store/memory";
import type { Piscina } from "piscina";
import { requireScript } from "./load-error.js";
import { Semaphore } from "./semaphore.js";
import type { Invocation, Refused } from "./task.js";

export interface RunOptions {
  /** Completes "the worker that …", in the error for a task that fails. */
  readonly job?: string;
  /** Ends the task's thread, wherever it is. */
  readonly signal?: AbortSignal;
  readonly transferList?: TransferListItem[];
}

/** The workers of the process, while they run. */
interface Workers {
  readonly piscina: Promise<Piscina>;
  readonly most: number;
}

/** Twice V8's own limit. The collector copies a whole batch of proofs each time that this fills, on a core that another worker needs. */
const YOUNG_MEGABYTES = 96;

let running: Workers | undefined;
const holders = new Set<Pool>();

/**
 * A hold on the one Piscina pool of the process. The workers start when a holder first needs them, and end when the last
 * holder has closed. Idle ones let the process exit.
 */
export class Pool {
  private readonly semaphore: Semaphore;

  /** At most `threads` tasks of this holder compute at once. */
  constructor(readonly threads: number = availableParallelism()) {
    this.semaphore = new Semaphore(threads);
    holders.add(this);
  }

  /** Whether a task would start without waiting for a new thread. */
  get isStarted(): boolean {
    return running !== undefined;
  }

  /** Starts so many workers unless some run, and tells how many this holder can have. Under `ulimit -v` that may be none. */
  start(count: number = this.threads): number {
    holders.add(this);
    if (running === undefined && count > 0) {
      const most = workersThatFit(Math.max(...Array.from(holders, ({ threads }) => threads)));
      if (most > 0) running = { piscina: create(Math.min(count, most), most), most };
      // A failure shows in the first task.
      running?.piscina.catch(() => undefined);
    }
    return Math.min(this.threads, running?.most ?? 0);
  }

  /** Resolves once tasks are posted without a turn of the event loop, for a caller that is about to block it. */
  async ready(): Promise<void> {
    await running?.piscina.catch(() => undefined);
  }

  /** Has so many workers load a script in the background. */
  warm(script: URL, count: number = this.threads): void {
    for (let left = Math.min(count, this.start(count)); left > 0; left--)
      this.semaphore.run(() => post({ script: script.href })).catch(() => undefined);
  }

  /** Calls the script's default export on a worker. `start` must have given one. */
  run<Reply>(script: URL, task: object, options?: RunOptions): Promise<Reply> {
    return this.semaphore.run(() => post({ script: script.href, task }, options));
  }

  /** A holder that is started again holds on again. */
  async close(): Promise<void> {
    if (!holders.delete(this) || holders.size > 0 || running === undefined) return;
    const { piscina } = running;
    running = undefined;
    await piscina.then((it) => it.destroy()).catch(() => undefined);
  }
}

export function hasRoomForWorker(): boolean {
  return running !== undefined || workersThatFit(1) > 0;
}

async function post<Reply>(
  invocation: Omit<Invocation, "memoryLimit">,
  { job, signal, transferList }: RunOptions = {},
): Promise<Reply> {
  if (running === undefined) throw new Error("the pool is closed");
  requireScript(new URL(invocation.script));
  const piscina = await running.piscina;
  const reply: Reply | Refused = await piscina
    .run({ ...invocation, memoryLimit: memoryLimit() }, { signal, transferList })
    .catch((cause: unknown) => {
      if (job === undefined) throw cause;
      throw new Error(`the worker that ${job} failed: ${cause instanceof Error ? cause.message : cause}`, { cause });
    });
  if (typeof reply === "object" && reply !== null && "capacityError" in reply)
    throw new CapacityError(reply.capacityError);
  return reply;
}

async function create(minThreads: number, maxThreads: number): Promise<Piscina> {
  const { Piscina } = await import("piscina");
  const piscina = new Piscina({
    filename: new URL("./pool-worker.js", import.meta.url).href,
    minThreads,
    maxThreads,
    idleTimeout: Number.POSITIVE_INFINITY,
    recordTiming: false,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MEGABYTES },
    // The host's flags, such as --input-type, need not suit a worker.
    execArgv: [],
  });
  // This tells of a worker that failed with no task, and unheard it would end the host. Tasks fail by themselves.
  piscina.on("error", () => undefined);
  return piscina;
}
