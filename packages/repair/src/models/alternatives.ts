import { without } from "../search/groups.js";
import type { Search } from "../search/search.js";
import type { Mix, Model } from "../search/space.js";

/**
 * Runs a model that proves nothing until there are enough answers, each time without the groups of the earlier ones. So any two
 * share only the forced groups.
 */
export async function* withAlternatives(
  { space, forced }: Search,
  model: (excluded: ReadonlySet<number>, isFirst: boolean) => Model<unknown, Mix | undefined>,
): Model<unknown> {
  const excluded = new Set(space.excluded);
  for (let found = 0; found < (space.alternatives ?? 1); found++) {
    const own = without((yield* model(excluded, found === 0)) ?? [], forced);
    if (own.length === 0) return;
    for (const group of own) excluded.add(group);
  }
}
