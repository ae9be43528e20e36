import { BATCH, Relation } from "@backout/store";
import { IntList } from "@backout/store/memory";

/** Some variables' values in the instances of one rule, listed by the row of the head. */
export class Instances {
  /** The head's row, and then the values. */
  private readonly all: Relation;
  /** Per row of the head, its last instance, and per instance the one before. They are 1 more, so that 0 is none. */
  private readonly lasts: Int32Array;
  private readonly links = new IntList();
  private readonly rows = new Int32Array(BATCH);
  private readonly heads: Int32Array;

  constructor(
    private readonly head: Relation,
    private readonly width: number,
  ) {
    this.all = new Relation(1 + width);
    this.lasts = new Int32Array(head.size);
    this.heads = new Int32Array(BATCH * head.arity);
  }

  /** Takes tuples that are a head followed by the values. It writes over `batch`. */
  add(batch: Int32Array, count: number): void {
    const { head, width, all, rows, heads } = this;
    const { arity } = head;
    for (let at = 0; at < count; at++)
      for (let column = 0; column < arity; column++) heads[at * arity + column] = batch[at * (arity + width) + column];
    head.findAll(heads, count, rows);
    let end = 0;
    for (let at = 0; at < count; at++) {
      if (rows[at] < 0) continue;
      batch[end++] = rows[at];
      for (let place = 0; place < width; place++) batch[end++] = batch[at * (arity + width) + arity + place];
    }
    all.addAll(batch, end / (1 + width), rows);
    for (let instance = this.links.length; instance < all.size; instance++) {
      const row = all.value(instance, 0);
      this.links.push(this.lasts[row]);
      this.lasts[row] = instance + 1;
    }
  }

  /** These two give an instance, or -1. */
  first(row: number): number {
    return row < this.lasts.length ? this.lasts[row] - 1 : -1;
  }

  after(instance: number): number {
    return this.links.items[instance] - 1;
  }

  value(instance: number, place: number): number {
    return this.all.value(instance, 1 + place);
  }
}
