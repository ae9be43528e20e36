/** Where an update changes a relation's signature, one name stands for two relations: the old program's and the new one's. */
import {
  InputError,
  type Program,
  type Programs,
  programAt,
  type RelationId,
  versionsOf,
} from "@backout/datalog/model";
import { parseTuple, type TuplePattern } from "@backout/facts";
import { formatPattern, relationNamed } from "@backout/facts/values";
import { rowsMatching, State, type Store } from "@backout/store";

export function relationsNamed(program: Program, name: string): RelationId[] {
  return versionsOf(program, relationNamed(program, name));
}

/** The pattern, and the same text as one of the old relation, if it fits that too. */
export function readingsOf(program: Program, store: Store, pattern: TuplePattern): TuplePattern[] {
  const [, former] = versionsOf(program, pattern.relation);
  if (former === undefined || former === pattern.relation) return [pattern];
  try {
    const old = programAt(program, {}, () => "before");
    return [pattern, parseTuple(old, store, formatPattern({ program, store }, pattern), { wildcards: true })];
  } catch (error) {
    if (error instanceof InputError) return [pattern];
    throw error;
  }
}

/** Of a pattern's readings, the first that some state has a tuple for. */
export function likeliestReading(program: Program, store: Store, pattern: TuplePattern): TuplePattern {
  const readings = readingsOf(program, store, pattern);
  if (readings.length === 1) return pattern;
  const isKnown = (reading: TuplePattern): boolean =>
    [State.before, State.after].some((state) => rowsMatching(store, reading, state).length > 0);
  return readings.find(isKnown) ?? pattern;
}

/** The inputs whose signature changes, as one side declares them. */
export function reshapedInputs({ program, ties = [] }: Programs, side: "before" | "after"): RelationId[] {
  return ties.flatMap(({ inputs }) =>
    inputs.filter((id) => (program.relations[id].isFormer ?? false) === (side === "before")),
  );
}
