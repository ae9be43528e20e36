import type { Search } from "../search/search.js";
import type { Mix, Model } from "../search/space.js";

/** Tries up to so many more mixes, cheapest first. So the first that passes is a minimum. Ties go by `order`. */
export async function* byCost(search: Search, most: number, order?: Mix): Model<unknown> {
  let left = most;
  for (const mix of search.open(order)) {
    if (search.verdictOn(mix) === undefined && left-- === 0) return;
    yield mix;
  }
}

/** As `byCost`, but only if so many trials settle the question. */
export async function* settle(search: Search, most: number): Model<unknown> {
  let count = 0;
  for (const mix of search.open()) if (search.verdictOn(mix) !== undefined || ++count > most) return;
  yield* byCost(search, most);
}

/** Where every mix has been tried: some faults of which each mix that fails has one, and of which none is spare. */
export function conflictIn<Faults, Fault>(
  search: Search<unknown, Faults>,
  listOf: (faults: Faults) => readonly Fault[],
): Fault[] {
  const lists = [...search.verdicts].flatMap((it) =>
    it.kind === "fails" ? [new Map(listOf(it.faults).map((fault) => [JSON.stringify(fault), fault]))] : [],
  );
  const conflict = new Map<string, Fault>();
  const isMet = (list: ReadonlyMap<string, Fault>): boolean => [...conflict.keys()].some((key) => list.has(key));
  for (const list of lists) if (!isMet(list)) conflict.set(...[...list][0]);
  for (const [key, fault] of [...conflict]) if (conflict.delete(key) && !lists.every(isMet)) conflict.set(key, fault);
  return [...conflict.values()];
}
