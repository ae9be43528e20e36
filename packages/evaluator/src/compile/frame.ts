import type { Numeric } from "@backout/datalog/numbers";
import { type Relation, State, type StateBits } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Instances } from "../access/instances.js";

/** Takes the tuples that a kernel derives, a batch at a time. */
export interface Sink {
  /** It may be another after each flush. */
  readonly batch: Int32Array;
  /** Per tuple of the batch, its derivation's height, if the query is ranked. */
  readonly heights: Int32Array;
  flush(count: number): void;
}

/** The states in which a query looks for rows: atoms need one in `positive`, and negations none in `negative`. */
export interface View {
  readonly positive: StateBits;
  readonly negative: StateBits;
}

export function viewOf(state: StateBits): View {
  return { positive: state, negative: state };
}

const NO_INTS = new Int32Array(0);

/** The arguments of one run of a kernel. Each kind of query reads only its own. */
export class Frame {
  positive: StateBits = State.current;
  negative: StateBits = State.current;
  settled: StateBits = 0;
  doubtful: StateBits = 0;

  /** The driving rows are `rows[from]` up to `rows[to]`, or `from` up to `to` themselves for a ranged driver. */
  driver: Relation | undefined = undefined;
  rows: Int32Array = NO_INTS;
  from = 0;
  to = 0;
  /** The positions among those that have passed the semijoin. To a kernel, `from` and `to` are a range of these. */
  picks: Int32Array = NO_INTS;
  /** For a grouped plan: per pick, where its group ends. */
  groupEnds: Int32Array = NO_INTS;
  parameters: Int32Array = NO_INTS;
  /** While a stratum is first evaluated, per relation of it, the range of rows that the last round added. */
  roundStarts: Int32Array | undefined = undefined;
  roundEnds: Int32Array | undefined = undefined;

  /** For a `min` or `max`: members that are worse than `best` may be left out, and with `narrows` those after a better one. */
  best: Numeric = 0;
  narrows = false;
  recall: Instances | undefined = undefined;

  sink: Sink | undefined = undefined;
  /** Per driving row, the least height so far. */
  heights: Int32Array = NO_INTS;
  readonly out = new IntList();
  /** How many parts its outputs of kind `premises` have had, which is the next one's id. */
  parts = 0;
  /** By column, what `drivingValues` has read since the last `drive`. */
  private readonly gathered: IntList[] = [];

  see(view: View): this {
    this.positive = view.positive;
    this.negative = view.negative;
    return this;
  }

  drive(relation: Relation, rows: Int32Array, count: number = rows.length): this {
    this.driver = relation;
    this.rows = rows;
    this.from = 0;
    this.to = count;
    for (let column = 0; column < this.gathered.length; column++) this.gathered[column].length = 0;
    return this;
  }

  /** By position, the listed rows' values in a column that varies. Rows may lie all over the relation, and many rules ask for them. */
  drivingValues(column: number): Int32Array {
    const { rows, to } = this;
    const values = (this.driver as Relation).columns[column];
    while (this.gathered.length <= column) this.gathered.push(new IntList());
    const list = this.gathered[column];
    list.reserve(to - list.length);
    const { items } = list;
    for (let position = list.length; position < to; position++) items[position] = values[rows[position]];
    list.length = Math.max(list.length, to);
    return items;
  }
}
