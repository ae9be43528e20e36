import type { Demand, TupleGoal, TupleRef } from "@backout/protocol";
import { partsOf, rowsMatching, State, type StateBits, type Store } from "@backout/store";

/** The distinct goals that fail where `present` has the tuples that count as there for an unwanted one, and `kept` for a wanted one. */
export function brokenGoals(
  store: Store,
  demands: readonly Demand[],
  present: StateBits,
  kept: StateBits = present,
): TupleGoal[] {
  const goals = demands.flatMap((demand): TupleGoal[] => {
    const { relation, holds } = demand;
    const state = holds ? kept : present;
    const each = (rows: Int32Array): TupleGoal[] => Array.from(rows, (row) => ({ kind: "row", relation, holds, row }));
    if (demand.kind === "row") {
      store.views.get(relation)?.expose(store.relations[relation].tuple(demand.row));
      return ((store.relations[relation].state[demand.row] & state) !== 0) === holds ? [] : [demand];
    }
    if (demand.kind === "before") {
      if (state === State.before) return [];
      const rows = holds ? store.rows(relation, State.before, state) : store.rows(relation, state, State.before);
      const excepted = new Set(demand.except);
      return each(excepted.size > 0 ? rows.filter((row) => !excepted.has(row)) : rows);
    }
    const rows = rowsMatching(store, demand, state);
    return holds ? (rows.length === 0 ? [demand] : []) : each(rows);
  });
  if (demands.length === 1) return goals;
  return [...new Map(goals.map((goal) => [keyOf(store, goal), goal])).values()];
}

function keyOf(store: Store, goal: TupleGoal): string {
  const parts = goal.kind === "row" ? store.relations[goal.relation].tuple(goal.row) : partsOf(goal);
  return `${goal.holds} ${goal.relation} ${JSON.stringify(parts)}`;
}

/** A tuple that a goal is about. For a pattern, `state` must have one that matches. */
export function tupleOf(store: Store, goal: TupleGoal, state: StateBits): TupleRef {
  return { relation: goal.relation, row: goal.kind === "row" ? goal.row : rowsMatching(store, goal, state)[0] };
}

export function isBrokenIn(store: Store, goal: TupleGoal, state: StateBits): boolean {
  return brokenGoals(store, [goal], state).length > 0;
}
