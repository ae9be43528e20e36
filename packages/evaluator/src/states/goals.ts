import type { Demand, TupleGoal, TupleRef } from "@backout/protocol";
import { partsOf, rowsMatching, State, type StateBits, type Store } from "@backout/store";

/** The distinct goals that fail where `present` has the tuples that count as there for an unwanted one, and `kept` for a wanted one. */
export function brokenGoals(
  store: Store,
  demands: readonly Demand[],
  present: StateBits,
  kept: StateBits = present,
): TupleGoal[] {
  const goals: TupleGoal[] = [];
  const isNew = demands.length === 1 ? () => true : firstSights(store);
  const add = (goal: TupleGoal): void => {
    if (isNew(goal)) goals.push(goal);
  };
  for (const demand of demands) {
    const { relation, holds } = demand;
    const state = holds ? kept : present;
    if (demand.kind === "row") {
      store.views.get(relation)?.expose(store.relations[relation].tuple(demand.row));
      if (((store.relations[relation].state[demand.row] & state) !== 0) !== holds) add(demand);
    } else if (demand.kind === "before") {
      if (state === State.before) continue;
      const excepted = new Set(demand.except);
      for (const row of holds ? store.rows(relation, State.before, state) : store.rows(relation, state, State.before))
        if (!excepted.has(row)) add({ kind: "row", relation, holds, row });
    } else {
      const rows = rowsMatching(store, demand, state);
      if (!holds) for (const row of rows) add({ kind: "row", relation, holds, row });
      else if (rows.length === 0) add(demand);
    }
  }
  return goals;
}

/** Tells whether a goal is the first about its tuple. There may be millions, so those of rows cost no key. */
function firstSights({ relations }: Store): (goal: TupleGoal) => boolean {
  const [marks, patterns] = [[] as Uint8Array[], new Set<string>()];
  return (goal) => {
    const { relation, holds } = goal;
    const isWhole = goal.kind === "pattern" && !goal.values.includes(undefined);
    const row = goal.kind === "row" ? goal.row : isWhole ? relations[relation].find(goal.values as number[]) : -1;
    if (row < 0 && goal.kind === "pattern")
      return patterns.size < patterns.add(JSON.stringify([relation, partsOf(goal)])).size;
    // A view gains rows meanwhile.
    if (row >= (marks[relation]?.length ?? 0)) {
      const old = marks[relation] ?? [];
      marks[relation] = new Uint8Array(Math.max(relations[relation].size, 2 * old.length));
      marks[relation].set(old);
    }
    const [seen, bit] = [marks[relation][row], holds ? 2 : 1];
    marks[relation][row] |= bit;
    return (seen & bit) === 0;
  };
}

/** A tuple that a goal is about. For a pattern, `state` must have one that matches. */
export function tupleOf(store: Store, goal: TupleGoal, state: StateBits): TupleRef {
  return { relation: goal.relation, row: goal.kind === "row" ? goal.row : rowsMatching(store, goal, state)[0] };
}

export function isBrokenIn(store: Store, goal: TupleGoal, state: StateBits): boolean {
  return brokenGoals(store, [goal], state).length > 0;
}
