import { takeMemory } from "./memory-limit.js";

/** A growable list of int32s, in this thread's own memory. */
export class IntList {
  length = 0;
  /** Valid below `length`, and replaced by growth. */
  items: Int32Array = new Int32Array(16);

  static of(first: number): IntList {
    const list = new IntList();
    list.push(first);
    return list;
  }

  push(value: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = value;
  }

  pushAll(values: ArrayLike<number>): void {
    this.reserve(values.length);
    this.items.set(values, this.length);
    this.length += values.length;
  }

  /** Makes room for `more` items beyond the present ones. */
  reserve(more: number): void {
    if (this.length + more <= this.items.length) return;
    takeMemory(4 * (this.length + more));
    const items = new Int32Array(Math.max(2 * this.items.length, this.length + more));
    items.set(this.items);
    this.items = items;
  }

  /** The items, not copied. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}
