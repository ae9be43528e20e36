import type { RelationId } from "@backout/datalog/model";
import { BATCH, type Relation } from "@backout/store";
import type { Machine } from "../join/machine.js";
import type { WaveSink } from "../waves/stretch.js";
import type { Trigger } from "./triggers.js";

/** Takes the heads of some rule instances, each with its derivation's height where the stratum has ranks. */
export interface Receiver {
  /** Whether the instances held already. Then their heads have rows, and a rule that never derived one has none. */
  readonly areOld: boolean;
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
  }

  flush(count: number): void {
    this.add(this.batch, count, this.heights);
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
