/** By each key, the indexes of the sets that have it. */
export function invertedIndex(sets: readonly Iterable<string>[]): Map<string, number[]> {
  const index = new Map<string, number[]>();
  for (const [at, keys] of sets.entries()) for (const key of keys) if (!index.get(key)?.push(at)) index.set(key, [at]);
  return index;
}
