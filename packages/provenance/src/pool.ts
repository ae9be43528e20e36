import type { RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { derivationsMessage, type Expansion, expansionMessage } from "@backout/protocol";
import type { Piscina } from "piscina";
import { Marks } from "./marks.js";
import type { Reply, Task } from "./worker.js";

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

  constructor(readonly workers: number) {}

  /** The store must not be written until this settles. */
  async expand({ store, machine }: Engine, { view, jobs }: Pick<Expansion, "view" | "jobs">): Promise<Expanded[]> {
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
    try {
      const reply = await (await this.start()).run({ message, buffers });
      const found = derivationsMessage.decode(reply.message);
      return found.map(({ end, counts }, at) => ({ ints: reply.ints.subarray(found[at - 1]?.end ?? 0, end), counts }));
    } catch (cause) {
      throw new Error(`a provenance worker failed: ${cause instanceof Error ? cause.message : cause}`, { cause });
    }
  }

  async close(): Promise<void> {
    const { piscina } = this;
    this.piscina = undefined;
    await (await piscina)?.destroy();
  }

  /** Starts the workers, unless they run. A failure shows in `expand`. */
  start(): Promise<Piscina<Task, Reply>> {
    if (this.piscina === undefined) {
      this.piscina = this.create();
      this.piscina.catch(() => undefined);
    }
    return this.piscina;
  }

  private async create(): Promise<Piscina<Task, Reply>> {
    const { Piscina } = await import("piscina");
    const filename = new URL("./worker.js", import.meta.url).href;
    return new Piscina({ filename, minThreads: this.workers, maxThreads: this.workers, recordTiming: false });
  }
}
