import { Relation, type StateBits } from "@backout/store";

/** The keys that have a representative, in a relation that needs only one row for each. A tuple is given by its start in a batch. */
export class Representatives {
  private readonly keys: Relation;

  /** At first those of the rows in a state. */
  constructor(
    private readonly relation: Relation,
    state: StateBits,
  ) {
    this.keys = new Relation(relation.arity - 1);
    for (const row of relation.rows(state)) this.keys.add(relation.tuple(row).slice(0, -1));
  }

  has(batch: Int32Array, start: number): boolean {
    return this.keys.find(batch.subarray(start, start + this.keys.arity)) >= 0;
  }

  /** Makes the tuple its key's representative if that has none, and tells whether it has done so. */
  take(batch: Int32Array, start: number): boolean {
    const { size } = this.keys;
    return this.keys.add(batch.subarray(start, start + this.keys.arity)) === size;
  }

  /** Keeps the tuples that `take` takes, and gives their number. */
  keep(batch: Int32Array, count: number): number {
    return keepTuples(batch, this.relation.arity, count, (start) => this.take(batch, start));
  }
}

/** Moves the tuples that pass to the front, with their heights, and gives their number. */
export function keepTuples(
  batch: Int32Array,
  arity: number,
  count: number,
  passes: (start: number) => boolean,
  heights?: Int32Array,
): number {
  let kept = 0;
  for (let at = 0; at < count; at++) {
    if (!passes(at * arity)) continue;
    for (let column = 0; column < arity; column++) batch[kept * arity + column] = batch[at * arity + column];
    if (heights) heights[kept] = heights[at];
    kept++;
  }
  return kept;
}
