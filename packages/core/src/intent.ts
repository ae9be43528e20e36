import { versionsOf } from "@backout/datalog/internal";
import { type Diagnostic, InputError, type Position, type Program, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { nearestTuples, parseFaults, parseTuple, type TuplePattern } from "@backout/facts";
import { formatPattern, partsOf, rowsMatching } from "@backout/facts/internal";
import type { TupleRef } from "@backout/protocol";
import { State, type StateBits, type Store } from "@backout/store";
import type { Intent } from "./options.js";
import { textOf } from "./source-text.js";
import { likeliestReading, readingsOf, relationsNamed } from "./versions.js";

/** One part of an intended output. `holds` tells whether its tuples are wanted. */
export type Demand = {
  readonly relation: RelationId;
  readonly holds: boolean;
} /** Some tuple that matches must hold, or none may. */ & (
  | ({ readonly kind: "pattern"; readonly position?: Position } & TuplePattern)
  /** All that the state before has must hold, or nothing else may. */
  | { readonly kind: "before" }
  | { readonly kind: "row"; readonly row: number }
);

/** A demand on one row, or for some row that matches a pattern. */
export type Goal = Demand & { readonly kind: "row" | "pattern" };

const NEAREST = 3;
/** Finding the nearest tuples scans the relation. */
const MOST_SEARCHED = 20;

export function demandsOf(program: Program, store: Store, intent: Intent, encoding: string | undefined): Demand[] {
  const { faults, unwanted = [], wanted = [], noNew = [], noLost = [] } = intent;
  const list = faults === undefined ? undefined : textOf(faults, store, encoding, "faults");
  const listed = list === undefined ? [] : parseFaults(program, store, list.text, list.file);
  if (list !== undefined && [listed, unwanted, wanted, noNew, noLost].every(({ length }) => length === 0)) {
    throw new InputError({
      message: `${list.file} lists no tuple, and nothing else is intended, so no update can have a fault`,
      mend: "Add lines `existing TUPLE` or `missing TUPLE`, or give --no-new RELATION or --no-lost RELATION.",
    });
  }
  const pattern =
    (holds: boolean) =>
    (text: string): Demand => ({ kind: "pattern", holds, ...parseTuple(program, store, text, { wildcards: true }) });
  const before =
    (holds: boolean) =>
    (name: string): Demand[] =>
      relationsNamed(program, name).map((relation) => ({ kind: "before", holds, relation }));
  const inEachVersion = (demand: Demand): Demand[] => {
    if (demand.kind !== "pattern") return [demand];
    const readings = demand.holds ? [likeliestReading(program, store, demand)] : readingsOf(program, store, demand);
    return readings.map((reading) => ({ ...demand, shapes: undefined, ...reading }));
  };
  return [
    ...listed.map(({ kind, ...fault }): Demand => ({ ...fault, kind: "pattern", holds: kind === "missing" })),
    ...unwanted.map(pattern(false)),
    ...wanted.map(pattern(true)),
    ...noNew.flatMap(before(false)),
    ...noLost.flatMap(before(true)),
  ].flatMap(inEachVersion);
}

/** The distinct goals that fail where `present` has the tuples that count as there for an unwanted one, and `kept` for a wanted one. */
export function brokenGoals(
  store: Store,
  demands: readonly Demand[],
  present: StateBits,
  kept: StateBits = present,
): Goal[] {
  const goals = demands.flatMap((demand): Goal[] => {
    const { relation, holds } = demand;
    const state = holds ? kept : present;
    const each = (rows: Int32Array): Goal[] => Array.from(rows, (row) => ({ kind: "row", relation, holds, row }));
    if (demand.kind === "row") {
      store.views.get(relation)?.expose(store.relations[relation].tuple(demand.row));
      return ((store.relations[relation].state[demand.row] & state) !== 0) === holds ? [] : [demand];
    }
    if (demand.kind === "before") {
      if (state === State.before) return [];
      return each(holds ? store.rows(relation, State.before, state) : store.rows(relation, state, State.before));
    }
    const rows = rowsMatching(store, demand, state);
    return holds ? (rows.length === 0 ? [demand] : []) : each(rows);
  });
  if (demands.length === 1) return goals;
  return [...new Map(goals.map((goal) => [keyOf(store, goal), goal])).values()];
}

function keyOf(store: Store, goal: Goal): string {
  const parts = goal.kind === "row" ? store.relations[goal.relation].tuple(goal.row) : partsOf(goal);
  return `${goal.holds} ${goal.relation} ${JSON.stringify(parts)}`;
}

/** A tuple that a goal is about. For a pattern, `state` must have one that matches. */
export function tupleOf(store: Store, goal: Goal, state: StateBits): TupleRef {
  return { relation: goal.relation, row: goal.kind === "row" ? goal.row : rowsMatching(store, goal, state)[0] };
}

export function isBrokenIn(store: Store, goal: Goal, state: StateBits): boolean {
  return brokenGoals(store, [goal], state).length > 0;
}

/** A fault that names a tuple of neither state is usually a typo. */
export function intentWarnings(engine: Engine, _: Intent, demands: readonly Demand[]): Diagnostic[] {
  const { program, store } = engine;
  const isIn = (pattern: TuplePattern, state: StateBits): boolean => rowsMatching(store, pattern, state).length > 0;
  const patterns = demands.filter((demand) => demand.kind === "pattern");
  const absent = new Set(patterns.filter((it) => !isIn(it, State.before) && !isIn(it, State.after)));
  // A text that fits two relations of one name is no typo if one of them has it.
  const twofold = patterns.filter((it) => !absent.has(it) && versionsOf(program, it.relation).length > 1);
  const known = new Set(twofold.map((it) => formatPattern(engine, it)));
  const unknown = [...absent].filter((it) => known.size === 0 || !known.has(formatPattern(engine, it)));
  return unknown.map((pattern, at) => {
    const nearest =
      at < MOST_SEARCHED ? nearestTuples(program, store, pattern, State.before | State.after, NEAREST) : [];
    const lines = nearest.map((tuple) => `\n    ${formatPattern(engine, tuple)}`);
    return {
      position: pattern.position,
      message: `${formatPattern(engine, pattern)} holds neither before the update nor after it`,
      mend: lines.length > 0 ? `If that is a typo, the nearest tuples are:${lines.join("")}` : "Check it for a typo.",
    };
  });
}
