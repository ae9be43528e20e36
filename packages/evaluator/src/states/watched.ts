import type { Demand } from "@backout/protocol";
import { State, type Store } from "@backout/store";
import type { Watched } from "../aggregates/comparisons.js";
import { constantOf } from "../builtins/constants.js";

/** Each watched value is one more test for every group of a sum. */
const MOST_VALUES = 64;

/** What the demands tell apart. One that bars tuples without naming their values must be able to list them all. */
export function watchedBy(store: Store, demands: readonly Demand[]): Watched {
  return (relation, column) => {
    const own = store.relations[relation];
    const values = new Set<number>();
    for (const demand of demands) {
      if (demand.relation !== relation) continue;
      if (demand.kind === "before") {
        if (!demand.holds) return "all";
        for (const row of own.rows(State.before)) values.add(own.tuple(row)[column]);
      } else {
        const value = (demand.kind === "row" ? own.tuple(demand.row) : demand.values)[column];
        if (typeof value === "number") values.add(value);
        else if (!demand.holds || (demand.kind === "pattern" && demand.shapes?.[column])) return "all";
      }
    }
    return values.size > MOST_VALUES ? "all" : Array.from(values, (bits) => constantOf(store, bits));
  };
}
