import type { Lookout, Pool } from "@backout/pool/internal";
import { CapacityError } from "@backout/store";
import { sharedInts } from "@backout/store/internal";
import type { Listed, Order } from "./batch.js";
import type { Chore, ListTask } from "./list-worker.js";
import { PatternLog } from "./pattern-log.js";
import type { Printed, Printing } from "./print.js";
import type { StepBook } from "./step-book.js";
import type { Orchard } from "./steps.js";
import type { WordedBatch } from "./unfold.js";

const SCRIPT = new URL("./list-worker.js", import.meta.url);

let listings = 0;

/** The workers of the pool, as they work for one listing. Each task is short, so a slow reader holds up no thread. */
export class Crew {
  private readonly listing = listings++;
  private readonly log = new PatternLog();
  private readonly orchard: Orchard;
  /** The first, which the later ones follow from. */
  private failure: Error | undefined;

  /** The pool must have started. */
  constructor(
    private readonly pool: Pool,
    orchard: Orchard,
    private readonly stop: Lookout["stop"],
  ) {
    const shared = Object.entries(orchard).map(([name, array]: [string, Int32Array | Uint8Array]) => {
      const copy = array instanceof Int32Array ? sharedInts(array.length) : array;
      copy.set(array);
      return [name, copy];
    });
    this.orchard = Object.fromEntries(shared) as Orchard;
  }

  list(order: Order, sheet: Int32Array): Promise<Listed> {
    return this.run({ order, orchard: this.orchard, sheet });
  }

  print(batch: WordedBatch, depth: number, book: StepBook, printing: Printing): Promise<Printed> {
    return this.run({ batch, depth, log: this.log.of(book), rules: book.rules.length, printing });
  }

  private run<Reply>(chore: Chore): Promise<Reply> {
    const task: ListTask = { ...chore, listing: this.listing, stop: this.stop };
    const reply = this.pool.run<Reply>(SCRIPT, task).catch((cause: unknown) => {
      if (cause instanceof CapacityError) this.failure ??= cause;
      this.failure ??= new Error(
        `a worker that lists proofs failed: ${cause instanceof Error ? cause.message : cause}`,
        { cause },
      );
      // Others may be waiting for this task's numbers.
      Atomics.store(this.stop, 0, 1);
      throw this.failure;
    });
    // A listing that ends early never looks at it.
    reply.catch(() => undefined);
    return reply;
  }
}
