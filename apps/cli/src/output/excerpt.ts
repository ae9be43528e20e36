import { figure } from "./wording.js";

/** A list that knows its length without being read. */
export interface Counted<Item> extends Iterable<Item> {
  readonly count: number;
}

/** The first items of a list, which is read no further. */
export function firstOf<Item>(list: Counted<Item>, most: number): Counted<Item> {
  if (list.count <= most) return list;
  return {
    count: most,
    *[Symbol.iterator]() {
      let left = most;
      for (const item of list) {
        yield item;
        if (--left === 0) return;
      }
    },
  };
}

/** A comment for the end of a list that a limit has cut, or nothing. */
export function restLines(count: number, most: number): string[] {
  return count > most ? [`// … and ${figure(count - most)} more; --limit 0 shows all`] : [];
}
