import type { RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { allSteps } from "@backout/evaluator/joins";
import { type Pool, withWatchdog } from "@backout/pool";
import type { Reply, Task } from "./expand-worker.js";
import { derivationsMessage, type Expansion, expansionMessage } from "./expansion.js";
import { Marks } from "./marks.js";

const SCRIPT = new URL("./expand-worker.js", import.meta.url);

/** What a worker has found for one job. */
export interface Expanded {
  /** The plan's output, of kind `premises`. */
  readonly ints: Int32Array;
  readonly counts: readonly number[];
}

/** The relations that some jobs' premises are in. */
export function premiseRelations(jobs: Expansion["jobs"]): Set<RelationId> {
  return new Set(
    jobs.flatMap(({ plan }) => allSteps(plan.steps).flatMap((step) => ("atom" in step ? [step.atom.relation] : []))),
  );
}

/** The workers of the pool, as they expand batches of a frontier. */
export class Expanders {
  readonly marks = new Marks();
  /** How many run, once they have started. */
  workers = 0;

  constructor(private readonly pool: Pool) {}

  /** After `start`. The store must not be written until this settles. */
  async expand(
    { store, machine, watch }: Engine,
    { view, jobs }: Pick<Expansion, "view" | "jobs">,
  ): Promise<Expanded[]> {
    const read = [...premiseRelations(jobs)];
    const { handle, buffers } = store.export(new Set([...read, ...jobs.map(({ relation }) => relation)]));
    const marks = read.map((relation) => [relation, buffers.push(this.marks.bufferFor(store, relation)) - 1] as const);
    const filters = jobs
      .flatMap(({ plan }) => plan.steps.flatMap((step) => (step.kind === "join" && step.guard ? [step.guard] : [])))
      .map((semijoin) => {
        const buffer = buffers.push(machine.filterOf(semijoin).shared().buffer as SharedArrayBuffer) - 1;
        return [semijoin.relation, semijoin.column, buffer] as const;
      });
    const message = expansionMessage.encode({ store: handle, marks, filters, view, jobs });
    const reply = await withWatchdog(
      () => watch.check(),
      ({ stop }) =>
        this.pool.run<Reply>(SCRIPT, { message, buffers, stop } satisfies Task, { job: "finds derivations" }),
    ).catch((error: unknown) => watch.rethrow(error));
    const found = derivationsMessage.decode(reply.message);
    return found.map(({ end, counts }, at) => ({ ints: reply.ints.subarray(found[at - 1]?.end ?? 0, end), counts }));
  }

  /** Starts the workers that there is room for, unless they run, and tells whether there are any. */
  start(): boolean {
    if (!this.pool.isStarted) this.warm();
    this.workers = this.pool.start();
    return this.workers > 0;
  }

  warm(): void {
    this.pool.warm(SCRIPT);
  }
}
