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
  const heap: Subset[] = [];
  const offer = (rest: Subset | undefined, last: number): void => {
    if (last < sorted.length) insert(heap, { cost: (rest?.cost ?? 0) + costOf(sorted[last]), last, rest });
  };
  offer(undefined, 0);
  while (heap.length > 0) {
    const subset = removeCheapest(heap);
    const members: number[] = [];
    for (let link: Subset | undefined = subset; link; link = link.rest) members.push(sorted[link.last]);
    yield members;
    // Each subset arises from exactly one that is no dearer: by moving its last item on, or by adding the next.
    offer(subset.rest, subset.last + 1);
    offer(subset, subset.last + 1);
  }
}

function insert(heap: Subset[], subset: Subset): void {
  let at = heap.length;
  for (; at > 0 && heap[(at - 1) >> 1].cost > subset.cost; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
  heap[at] = subset;
}

function removeCheapest(heap: Subset[]): Subset {
  const cheapest = heap[0];
  const moved = heap[heap.length - 1];
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && heap[child + 1].cost < heap[child].cost) child++;
    if (heap[child].cost >= moved.cost) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = moved;
  heap.pop();
  return cheapest;
}
