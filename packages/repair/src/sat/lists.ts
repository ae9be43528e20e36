/** A copy with room for `length` items, or the array itself if it has that. */
export function withRoom<Items extends Int8Array | Int32Array | Float64Array>(items: Items, length: number): Items {
  if (length <= items.length) return items;
  const grown = new (items.constructor as new (length: number) => Items)(Math.max(length, 2 * items.length));
  grown.set(items);
  return grown;
}

/** A list of pairs for each key, all in one array. A list that is full moves to the end. */
export class PairLists {
  /** List `key` is the items from `start[key]` up to `end[key]`. A push can replace the array, but moves no other list. */
  items: Int32Array = new Int32Array(1024);
  start: Int32Array = new Int32Array(0);
  end: Int32Array = new Int32Array(0);
  private limit: Int32Array = new Int32Array(0);
  private used = 0;

  reserve(keys: number): void {
    this.start = withRoom(this.start, keys);
    this.end = withRoom(this.end, keys);
    this.limit = withRoom(this.limit, keys);
  }

  push(key: number, first: number, second: number): void {
    if (this.end[key] === this.limit[key]) this.move(key);
    const at = this.end[key];
    this.items[at] = first;
    this.items[at + 1] = second;
    this.end[key] = at + 2;
  }

  clear(): void {
    this.end.set(this.start);
  }

  private move(key: number): void {
    const { used } = this;
    const from = this.start[key];
    const length = this.end[key] - from;
    this.used += 2 * length + 4;
    if (this.used > this.items.length) this.items = withRoom(this.items, this.used);
    for (let i = 0; i < length; i++) this.items[used + i] = this.items[from + i];
    this.start[key] = used;
    this.end[key] = used + length;
    this.limit[key] = this.used;
  }
}
