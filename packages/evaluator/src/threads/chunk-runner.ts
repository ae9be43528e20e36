import { BATCH, type Relation, type StateBits } from "@backout/store";
import { dropRepeats } from "@backout/store/bulk";
import { IntList } from "@backout/store/memory";
import type { SharedOrigins } from "../access/origins.js";
import { Runtime } from "../builtins/runtime.js";
import { Frame, type Sink } from "../compile/frame.js";
import type { Kernel } from "../join/kernel.js";
import { OutputBuffer } from "./output-buffer.js";
import type { TaskContext } from "./task.js";

const BATCHES_BETWEEN_TRIES = 7;
const knownRows = new Int32Array(BATCH);

/** Is there where a tuple that a thread has given once in a stretch need not be given again. */
export interface Dropping {
  /** See `WaveSink`. */
  readonly known: StateBits;
  readonly mayDropKnown: boolean;
  readonly origins: SharedOrigins | undefined;
}

/** Thrown through a kernel that is not to go on. */
class HandedBack extends Error {}

/** Runs one thread's chunks of joins, and is their sink: it leaves their tuples on the board. */
export class ChunkRunner implements Sink {
  batch: Int32Array = new Int32Array(0);
  readonly heights = new Int32Array(BATCH);
  readonly frame = new Frame();
  readonly runtime: Runtime;
  readonly kernels = new WeakMap<Kernel["code"], Kernel>();
  /** These four are of the last chunk. See `Derived`. */
  readonly batches = new IntList();
  work = 0;
  tuples = 0;
  maySpread = false;
  private readonly output: OutputBuffer;
  private head: Relation | undefined = undefined;
  private isRanked = false;
  private mostWork = 0;
  private dropping: Dropping | undefined = undefined;
  private batchesUndropped = 0;
  private stop: { readonly reason: unknown } | undefined = undefined;

  constructor(private readonly context: TaskContext) {
    this.output = new OutputBuffer(context.board);
    this.frame.sink = this;
    this.runtime = new Runtime(context.replica, { tick: (work) => this.tick(work) });
  }

  /** For the chunks of a new stretch. */
  aim(head: Relation, isRanked: boolean, mostWork: number, dropping: Dropping | undefined): void {
    this.dropping = dropping;
    this.batchesUndropped = 0;
    this.head = head;
    this.isRanked = isRanked;
    this.mostWork = mostWork;
  }

  /**
   * Tells whether the chunk is done. It is **handed back** if it interns something, fails or takes too much. The calling
   * thread then runs it in its turn, and meets the same.
   */
  run(kernel: Kernel): boolean {
    this.batches.length = 0;
    this.maySpread = false;
    kernel.counts.fill(0);
    return this.attempt(this.mostWork, () => {
      this.moveOn(0);
      kernel.run(this.frame);
    });
  }

  /** Tells whether the work was done, and not handed back. */
  attempt(mostWork: number, work: () => void): boolean {
    [this.work, this.tuples, this.mostWork] = [0, 0, mostWork];
    try {
      work();
      return true;
    } catch {
      if (this.stop) throw this.stop.reason;
      return false;
    }
  }

  flush(derived: number): void {
    const { batch, batches, dropping } = this;
    const head = this.head as Relation;
    const fresh = dropping ? dropRepeats(dropping, head.arity, batch, derived) : derived;
    const count = dropping?.mayDropKnown && head.size > 0 ? this.dropKnown(head, fresh, dropping) : fresh;
    this.maySpread ||= head.size === 0 || head.wouldSpread(batch, count);
    this.tuples += derived;
    if (count === 0) return;
    if (this.isRanked) for (let at = 0; at < count; at++) batch[count * head.arity + at] = this.heights[at];
    batches.push(this.output.start);
    batches.push(count);
    this.moveOn(count);
  }

  /** A tuple that is dropped here need not travel to another core, and one that is not is looked up twice. */
  private dropKnown(head: Relation, count: number, { origins, known }: Dropping): number {
    if (this.batchesUndropped-- > 0) return count;
    const kept = head.dropKnown(this.batch, count, knownRows, known);
    if (origins) for (let at = 0; at < count - kept; at++) origins.mark(knownRows[at]);
    this.batchesUndropped = 2 * kept > count ? BATCHES_BETWEEN_TRIES : 0;
    return kept;
  }

  private moveOn(tuples: number): void {
    const width = (this.head as Relation).arity + Number(this.isRanked);
    const batch = this.output.next(tuples * width, width);
    if (batch === undefined) throw new HandedBack();
    this.batch = batch;
  }

  tick(work: number): boolean {
    this.work += work;
    if (this.work + this.tuples > this.mostWork || (work >= BATCH && this.mustStop())) throw new HandedBack();
    return false;
  }

  /** A limit that strikes here is not the kernel's failure. */
  private mustStop(): boolean {
    try {
      return this.context.mustStop(this.work);
    } catch (reason) {
      this.stop = { reason };
      return true;
    }
  }
}
