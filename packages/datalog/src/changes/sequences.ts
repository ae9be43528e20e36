/** A longest common subsequence of two lists, neither of which has a key twice. This is patience sorting. */
export function commonSubsequence(old: readonly string[], current: readonly string[]): Set<string> {
  const places = new Map(old.map((key, at) => [key, at]));
  /** By length, the subsequence that ends earliest in `old`. */
  const ends: Link[] = [];
  for (const key of current) {
    const place = places.get(key);
    if (place === undefined) continue;
    let length = 0;
    for (let above = ends.length; length < above; ) {
      const middle = (length + above) >> 1;
      if (ends[middle].place < place) length = middle + 1;
      else above = middle;
    }
    ends[length] = { place, previous: ends[length - 1] };
  }
  const common = new Set<string>();
  for (let link = ends.at(-1); link; link = link.previous) common.add(old[link.place]);
  return common;
}

interface Link {
  readonly place: number;
  readonly previous: Link | undefined;
}

/** The items by key, in their order. */
export function groupedBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
