import TinyQueue from "tinyqueue";

interface Subset {
  readonly cost: number;
  /** The greatest position in it, and the subset of the others. */
  readonly last: number;
  readonly rest: Subset | undefined;
}

/** Every subset of the items, once, cheapest first. */
export function* subsetsByCost(items: readonly number[], costOf: (item: number) => number): Generator<number[]> {
  yield [];
  const sorted = items.toSorted((a, b) => costOf(a) - costOf(b));
  const heap = new TinyQueue<Subset>([], (a, b) => a.cost - b.cost);
  const offer = (rest: Subset | undefined, last: number): void => {
    if (last < sorted.length) heap.push({ cost: (rest?.cost ?? 0) + costOf(sorted[last]), last, rest });
  };
  offer(undefined, 0);
  for (let subset = heap.pop(); subset; subset = heap.pop()) {
    const members: number[] = [];
    for (let link: Subset | undefined = subset; link; link = link.rest) members.push(sorted[link.last]);
    yield members;
    // Each subset arises from exactly one that is no dearer: by moving its last item on, or by adding the next.
    offer(subset.rest, subset.last + 1);
    offer(subset, subset.last + 1);
  }
}
