import { type Pool, withWatchdog } from "@backout/pool";
import type { DerivationGraph } from "@backout/protocol";
import { sharedCopy } from "@backout/store/memory";
import { annotate } from "./annotated-graph.js";
import { type Batch, type BatchRequest, type Listed, listBatch } from "./batch.js";
import type { ListTask } from "./list-worker.js";
import { Odometer } from "./odometer.js";
import { type PackedRange, packRange } from "./ranges.js";
import type { StepGraph } from "./steps.js";

const SCRIPT = new URL("./list-worker.js", import.meta.url);
/** Ranges are split while there are fewer. The order of the trees depends on this, so it cannot follow the workers. */
const RANGES = 64;
/** So many batches take about as long as workers take to start, as do fewer whose subproofs take so many numbers. */
const BATCHES_HERE = 4;
const MOST_SIZE_HERE = 150_000;
/** It bounds the memory. */
const AHEAD_PER_WORKER = 2;

export interface ListOptions {
  readonly pool: Pool;
  readonly limit?: number;
  /** Is called now and then, and ends the listing by throwing. */
  readonly check: () => void;
}

export interface ListedBatch extends Batch {
  /** Whether trees are left, be it past the limit. */
  readonly hasMore: boolean;
  /** How many batches the workers may list ahead by now. It is 0 while the calling thread does the work. */
  readonly ahead: number;
}

let listings = 0;

/**
 * The trees of node 0 that `listProofTrees` gives, in batches. They are kept as a queue of disjoint ranges. The first range gives
 * a batch, and what is left of it goes to the end, as two ranges while the queue is short. None of that depends on who does
 * the work, so workers list ahead while the order stays the same. Each task is short, so a slow reader holds up no thread.
 */
export async function* listBatches(
  derivations: DerivationGraph & StepGraph,
  { pool, limit = Number.POSITIVE_INFINITY, check }: ListOptions,
): AsyncGenerator<ListedBatch> {
  const graph = { ...annotate(derivations), isInlined: derivations.isInlined };
  const odometer = new Odometer(graph, check);
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const listing = listings++;
  // The queue: first the ranges that workers have, and then the others.
  const started: Promise<Listed>[] = [];
  const waiting: BatchRequest[] = [];
  let shared: ListTask["graph"] | undefined;
  let [left, size, ahead] = [limit, 0, 0];

  const enqueue = (range: PackedRange): void => {
    waiting.push({ range, most: left, splits: started.length + waiting.length < RANGES });
  };
  const start = (request: BatchRequest): void => {
    shared ??= inSharedMemory(graph);
    const task: ListTask = { listing, graph: shared, request, stop };
    const reply = pool.run<Listed>(SCRIPT, task, { job: "lists proofs" });
    // A listing that ends early never looks at it.
    reply.catch(() => undefined);
    started.push(reply);
  };

  const first = odometer.first(0);
  if (first) enqueue(packRange(odometer, first));
  try {
    for (let batches = 1; left > 0 && started.length + waiting.length > 0; batches++) {
      check();
      const reply = started.shift();
      const { batch, rest } = reply
        ? await withWatchdog(check, ({ aborted }) => Promise.race([reply, aborted]))
        : listBatch(graph, odometer, waiting.shift() as BatchRequest);
      const roots = batch.roots.subarray(0, left);
      left -= roots.length;
      size += batch.subproofs.length;
      for (const range of rest) enqueue(range);
      const hasMore = roots.length < batch.roots.length || started.length + waiting.length > 0;
      if (hasMore && left > 0 && (batches > BATCHES_HERE || size > MOST_SIZE_HERE)) {
        ahead ||= AHEAD_PER_WORKER * pool.start();
        for (const request of waiting.splice(0, ahead - started.length)) start(request);
      }
      yield { ...batch, roots, hasMore, ahead };
    }
  } finally {
    Atomics.store(stop, 0, 1);
  }
}

function inSharedMemory<Arrays extends object>(arrays: Arrays): Arrays {
  return Object.fromEntries(Object.entries(arrays).map(([name, it]) => [name, it && sharedCopy(it)])) as Arrays;
}
