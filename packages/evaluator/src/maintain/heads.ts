import type { RelationId } from "@backout/datalog/model";
import { BATCH, type Relation, type StateBits } from "@backout/store";
import { dropRepeats } from "@backout/store/bulk";
import type { Origins } from "../access/origins.js";
import type { WaveSink } from "../join/stretch.js";
import type { Machine } from "../machine.js";
import type { Trigger } from "./triggers.js";

/** Takes the heads of some rule instances, each with its derivation's height where the stratum has ranks. */
export interface Receiver {
  /** Whether the instances held already. Then their heads have rows, and a rule that never derived one has none. */
  readonly areOld: boolean;
  /** See `WaveSink`. */
  known?: StateBits | undefined;
  /** Keeps the tuples that are to have a row, and gives their number. */
  keep?(head: RelationId, batch: Int32Array, heights: Int32Array, count: number): number;
  take(head: RelationId, rows: Int32Array, heights: Int32Array, count: number): void;
}

/** One batch is filled at a time, so all of a pass's sinks can have the same arrays. */
export class Batches {
  tuples = new Int32Array(0);
  readonly heights = new Int32Array(BATCH);
  readonly rows = new Int32Array(BATCH);
}

/** Gives a receiver the rows of what one trigger derives. */
export class Heads implements WaveSink {
  readonly relation: Relation;
  readonly batch: Int32Array;
  readonly heights: Int32Array;
  readonly origins: Origins | undefined;
  readonly known: StateBits | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly batches: Batches,
    private readonly trigger: Trigger,
    private readonly receiver: Receiver,
  ) {
    this.relation = machine.store.relations[trigger.head];
    if (batches.tuples.length < BATCH * this.relation.arity)
      batches.tuples = new Int32Array(BATCH * this.relation.arity);
    this.batch = batches.tuples;
    this.heights = batches.heights;
    this.origins = trigger.origins;
    this.known = receiver.known;
  }

  flush(count: number): void {
    const { batch, known, relation } = this;
    this.add(batch, known === undefined ? count : dropRepeats(this, relation.arity, batch, count), this.heights);
    this.machine.watch.tick(count);
  }

  add(batch: Int32Array, derived: number, heights: Int32Array): void {
    const { relation, receiver, trigger } = this;
    const count = receiver.keep?.(trigger.head, batch, heights, derived) ?? derived;
    const { rows } = this.batches;
    if (receiver.areOld) relation.findAll(batch, count, rows);
    else {
      relation.addAll(batch, count, rows, 0);
      trigger.origins?.mark(rows, count, relation.size);
    }
    receiver.take(trigger.head, rows, heights, count);
  }
}
