import type { RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { derivationsMessage, type Expansion, expansionMessage } from "@backout/protocol";
import { asRefusal, workersThatFit } from "@backout/store/internal";
import type { Piscina } from "piscina";
import { Marks } from "./marks.js";
import type { Reply, Task } from "./worker.js";

const MILLISECONDS_BETWEEN_LOOKS = 50;

/** What a worker has found for one job. */
export interface Expanded {
  /** The plan's output, of kind `premises`. */
  readonly ints: Int32Array;
  readonly counts: readonly number[];
}

/** The relations that some jobs' premises are in. */
export function premiseRelations(jobs: Expansion["jobs"]): Set<RelationId> {
  return new Set(
    jobs.flatMap(({ plan }) => plan.steps.flatMap((step) => ("atom" in step ? [step.atom.relation] : []))),
  );
}

/** Worker threads that expand batches of a frontier. Idle ones let the process exit. */
export class Pool {
  private piscina: Promise<Piscina<Task, Reply>> | undefined;
  /** How many batches the workers have been given. */
  batches = 0;
  readonly marks = new Marks();

  /** How many run, once they have started. */
  workers = 0;

  constructor(private readonly wanted: number) {}

  /** After `start`. The store must not be written until this settles. */
  async expand(
    { store, machine, watch }: Engine,
    { view, jobs }: Pick<Expansion, "view" | "jobs">,
  ): Promise<Expanded[]> {
    this.batches++;
    const read = [...premiseRelations(jobs)];
    const { handle, buffers } = store.export(new Set([...read, ...jobs.map(({ relation }) => relation)]));
    const marks = read.map((relation) => [relation, buffers.push(this.marks.bufferFor(store, relation)) - 1] as const);
    const filters = jobs
      .flatMap(({ plan }) => plan.steps.flatMap((step) => (step.kind === "join" && step.guard ? [step.guard] : [])))
      .map((guard) => {
        const buffer = buffers.push(machine.filterOf(guard).share()) - 1;
        return [guard.relation, guard.column, buffer] as const;
      });
    const message = expansionMessage.encode({ store: handle, marks, filters, view, jobs });
    // The limits are this thread's to look at. A worker only hears that one has struck.
    const stop = new Int32Array(new SharedArrayBuffer(4));
    let struck: { readonly reason: unknown } | undefined;
    const looking = setInterval(() => {
      try {
        watch.check();
      } catch (reason) {
        struck ??= { reason };
        Atomics.store(stop, 0, 1);
      }
    }, MILLISECONDS_BETWEEN_LOOKS);
    try {
      const piscina = await (this.piscina as Promise<Piscina<Task, Reply>>);
      const reply = await piscina.run({ message, buffers, stop });
      const found = derivationsMessage.decode(reply.message);
      return found.map(({ end, counts }, at) => ({ ints: reply.ints.subarray(found[at - 1]?.end ?? 0, end), counts }));
    } catch (cause) {
      if (struck) throw struck.reason;
      if (asRefusal(cause) !== cause) watch.rethrow(cause);
      throw new Error(`a provenance worker failed: ${cause instanceof Error ? cause.message : cause}`, { cause });
    } finally {
      clearInterval(looking);
    }
  }

  async close(): Promise<void> {
    const { piscina } = this;
    this.piscina = undefined;
    await (await piscina)?.destroy();
  }

  /** Starts the workers that there is room for, unless they run, and tells whether there are any. */
  start(): boolean {
    if (this.piscina) return true;
    this.workers = workersThatFit(this.wanted);
    if (this.workers === 0) return false;
    this.piscina = this.create();
    // A failure shows in `expand`.
    this.piscina.catch(() => undefined);
    return true;
  }

  private async create(): Promise<Piscina<Task, Reply>> {
    const { Piscina } = await import("piscina");
    const filename = new URL("./worker.js", import.meta.url).href;
    const piscina = new Piscina<Task, Reply>({
      filename,
      minThreads: this.workers,
      maxThreads: this.workers,
      recordTiming: false,
      // The host's flags, such as --input-type, need not suit a worker.
      execArgv: [],
    });
    // This tells of a worker that failed with no task, and unheard it would end the host. Tasks fail by themselves.
    piscina.on("error", () => undefined);
    return piscina;
  }
}
