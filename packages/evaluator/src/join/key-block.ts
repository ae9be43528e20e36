import { BATCH, Relation } from "@backout/store";
import type { Frame, Sink } from "../compile/frame.js";
import { RANK_STEP } from "../ranks.js";

/** A scratch relation that one block has grown past this is not used again, since emptying its table would cost too much. */
const MOST_KEPT_ROWS = 1 << 18;

const rowsOfBatch = new Int32Array(BATCH);
let everyRow = new Int32Array(0);

/**
 * All the tuples of some keys, derived in a scratch relation that stays in the cache. Any thread can do that. The first join is driven
 * by the block's share of the driving rows. Any others are a recursion, which each round's new rows drive.
 */
export class KeyBlock implements Sink {
  readonly batch: Int32Array;
  readonly heights = rowsOfBatch;
  rows: Relation;
  /** In a recursion, the rows below this one are the driving rows themselves. */
  firstNew = 0;
  rounds = 0;
  private joins = 0;
  private join = 0;
  private rank = 0;
  private roundStart = 0;
  private roundEnd = 0;

  constructor(
    arity: number,
    private readonly tick: (work: number) => void,
  ) {
    this.batch = new Int32Array(BATCH * arity);
    this.rows = new Relation(arity);
  }

  /** The caller then runs join 0 on the frame. `rank` is that of the first new rows. */
  begin(frame: Frame, joins: number, rank: number): void {
    if (this.rows.size > MOST_KEPT_ROWS) this.rows = new Relation(this.rows.arity);
    this.rows.clear();
    this.rows.keepRanks();
    [this.joins, this.join, this.rank] = [joins, 0, rank - RANK_STEP];
    this.firstNew = this.rounds = this.roundStart = this.roundEnd = 0;
    frame.sink = this;
  }

  /** Aims the frame at the next join to run, and gives its place; 0 once the block is complete. */
  next(frame: Frame): number {
    const { rows } = this;
    if (this.joins === 1) return 0;
    if (this.join === 0) this.firstNew = rows.size;
    if (this.join === 0 || ++this.join === this.joins) {
      rows.rank.fill(this.rank, this.roundEnd, rows.size);
      this.roundStart = this.roundEnd;
      this.roundEnd = rows.size;
      if (this.roundStart === this.roundEnd) return 0;
      if (everyRow.length < rows.size) everyRow = new Int32Array(2 * rows.size).map((_, row) => row);
      this.rank += RANK_STEP;
      this.rounds++;
      this.join = 1;
    }
    frame.driver = rows;
    frame.picks = everyRow;
    frame.from = this.roundStart;
    frame.to = this.roundEnd;
    return this.join;
  }

  /** The rows below this one have their ranks. */
  get settled(): number {
    return this.joins === 1 ? this.rows.size : this.roundEnd;
  }

  flush(count: number): void {
    this.rows.addAll(this.batch, count, rowsOfBatch, 0);
    this.tick(count);
  }
}
