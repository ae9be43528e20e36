import { BATCH, PRESENT, type Relation } from "@backout/store";
import { dropRepeats } from "@backout/store/bulk";
import type { Anchors } from "../access/anchors.js";
import type { Origins } from "../access/origins.js";
import type { Representatives } from "../access/representatives.js";
import type { WaveSink } from "../join/stretch.js";
import type { Watch } from "../limits/watch.js";

const rowsOfBatch = new Int32Array(BATCH);
const NO_HEIGHTS = new Int32Array(0);

/** What all the rules of a first evaluation share. */
export interface Round {
  readonly watch: Watch;
  readonly batch: Int32Array;
  /** That of the rows which are added now. */
  rank: number;
}

/** Appends what is new of one rule's heads to their relation. */
export class Appender implements WaveSink {
  readonly heights = NO_HEIGHTS;
  readonly batch: Int32Array;
  readonly known: 0 | undefined;

  /** With `anchors`, what is kept depends on all that has been added to any relation. */
  constructor(
    readonly relation: Relation,
    readonly round: Round,
    readonly origins: Origins | undefined,
    readonly anchors: Anchors | Representatives | undefined,
  ) {
    this.batch = round.batch;
    this.known = anchors ? undefined : 0;
  }

  get appendedRank(): number | undefined {
    return this.anchors ? undefined : this.round.rank;
  }

  flush(derived: number): void {
    const { batch, relation, anchors } = this;
    this.add(batch, anchors ? derived : dropRepeats(this, relation.arity, batch, derived));
    this.round.watch.tick(derived);
  }

  add(batch: Int32Array, derived: number): void {
    const { relation } = this;
    const count = this.anchors ? this.anchors.keep(batch, derived) : derived;
    const first = relation.size;
    relation.addAll(batch, count, rowsOfBatch, PRESENT);
    if (relation.size > first) relation.rank.fill(this.round.rank, first, relation.size);
    this.origins?.mark(rowsOfBatch, count, relation.size);
  }
}
