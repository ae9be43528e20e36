/** What has only moved is neither new nor lost: the tuples of the state before are carried through the diff. */
import type { RelationId } from "@backout/datalog/model";
import type { Universe } from "@backout/facts/values";
import type { Demand, TupleGoal } from "@backout/protocol";
import { State } from "@backout/store";
import type { Subject } from "../subject.js";
import type { Moves } from "./moves.js";
import { isOnChangedLine, pairUp } from "./pairing.js";
import { keyOf, LIKELIEST, Places } from "./places.js";

export interface Carried {
  readonly demands: Demand[];
  /** How many tuples have only moved. */
  readonly moved: number;
  /** Whether a tuple is new, though the state before has one that reads the same. */
  isNamesake(goal: TupleGoal): boolean;
}

/** What the change has done to the rows of one relation. */
interface Shifts {
  /** Each row moves to the place of the next. Nothing moves to the first, and the last does not move on. */
  readonly chains: readonly (readonly number[])[];
  /** The rows of both states that stand for a new finding after the change. */
  readonly namesakes: readonly number[];
}

/** They hold for as long as their update does. */
const keptShifts = new WeakMap<Subject["states"], Map<RelationId, Shifts>>();

/**
 * A new finding may take the very line that an old one has left. No change of a fact brings it then, so a search among facts
 * must go after the old one at its new place. Only `"faults"` names the right one.
 */
export async function carry(
  subject: Subject,
  demands: readonly Demand[],
  purpose: "faults" | "search",
): Promise<Carried> {
  const [universe, { moves }] = [subject.engine, subject.options];
  const shifts = new Map<RelationId, Shifts>();
  for (const { kind, relation } of demands)
    if (moves && kind === "before") shifts.set(relation, await keptShiftsIn(subject, relation, moves));
  const isExact = purpose === "faults" && moves?.areFactsFresh === true;
  const isIn = (relation: RelationId, row: number, state: number): boolean =>
    (universe.store.relations[relation].state[row] & state) !== 0;
  const barred = new Set<string>();
  const carried = demands.flatMap((demand): Demand[] => {
    const { relation, holds } = demand;
    const own = shifts.get(relation);
    if (demand.kind !== "before" || own === undefined || own.chains.length + own.namesakes.length === 0)
      return [demand];
    const ends = own.chains
      .map((chain) => ({ from: chain[0], to: chain[chain.length - 1] }))
      .filter(({ from, to }) => !isIn(relation, to, State.before) && (isExact || !isIn(relation, from, State.after)));
    const rows = holds ? ends.map(({ to }) => to) : isExact ? own.namesakes : [];
    if (!holds) for (const row of rows) barred.add(`${relation} ${row}`);
    return [
      { ...demand, except: ends.map(({ from, to }) => (holds ? from : to)) },
      ...rows.map((row): Demand => ({ kind: "row", relation, holds, row })),
    ];
  });
  const counted = [...shifts].flatMap(([relation, { chains }]) =>
    chains.filter(([from]) => isExact || !isIn(relation, from, State.after)),
  );
  return {
    demands: carried,
    moved: counted.reduce((sum, { length }) => sum + length - 1, 0),
    isNamesake: (goal) => goal.kind === "row" && !goal.holds && barred.has(`${goal.relation} ${goal.row}`),
  };
}

/** For unwanted tuples, a text that is the same in every mix that has the tuple, wherever its file and line are there. */
export async function originsOfGoals(
  universe: Universe,
  goals: readonly TupleGoal[],
  moves: Moves,
): Promise<(string | undefined)[]> {
  const places = new Places(universe, moves);
  const origins: (string | undefined)[] = [];
  for (const goal of goals) {
    const [tuple] =
      goal.kind === "row" && !goal.holds ? await places.of(goal.relation, [goal.row], "after", "all") : [];
    origins.push(tuple && universe.program.relations[goal.relation].name + keyOf(tuple, LIKELIEST, "exact"));
  }
  return origins;
}

async function keptShiftsIn({ engine, states }: Subject, relation: RelationId, moves: Moves): Promise<Shifts> {
  const kept = keptShifts.get(states) ?? new Map<RelationId, Shifts>();
  const shifts = kept.get(relation) ?? (await shiftsIn(engine, relation, moves));
  keptShifts.set(states, kept.set(relation, shifts));
  return shifts;
}

async function shiftsIn(universe: Universe, relation: RelationId, moves: Moves): Promise<Shifts> {
  const [{ store }, places] = [universe, new Places(universe, moves)];
  if (!places.mayMove(relation)) return { chains: [], namesakes: [] };
  // Only lines can take each other's places. The pairs of an `eqrel` are too many to list.
  const isWhole = places.hasLines(relation) && !store.views.has(relation);
  const [before, after] = [
    await places.of(relation, store.rows(relation, State.before, isWhole ? 0 : State.after), "before", "changed"),
    await places.of(relation, store.rows(relation, State.after, isWhole ? 0 : State.before), "after", "changed"),
  ];
  const pairs = pairUp(before, after, moves.areFactsFresh);
  const [taken, old] = [new Set(pairs.values()), new Set(before.map(({ row }) => row))];
  const chains = [...pairs.keys()].flatMap((first) => {
    if (taken.has(first)) return [];
    const chain = [first];
    for (let row = pairs.get(first); row !== undefined; row = pairs.get(row)) chain.push(row);
    return [chain];
  });
  const namesakes = after.filter(
    (tuple) => old.has(tuple.row) && !taken.has(tuple.row) && (pairs.has(tuple.row) || isOnChangedLine(tuple)),
  );
  return { chains, namesakes: namesakes.map(({ row }) => row) };
}
