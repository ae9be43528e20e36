/** A problem's relations and tuples, by name. */

import { outputsOf, type Position, type RelationId, versionsOf } from "@backout/datalog/model";
import { parseTuple } from "@backout/facts";
import { relationNamed } from "@backout/facts/values";
import type { Side } from "@backout/protocol";
import { rowsMatching, State } from "@backout/store";
import { type Difference, differenceIn, type Effect, type Tuples, tuplesAt } from "./difference.js";
import { type Asked, isPartial } from "./magic/restriction.js";
import { type Basis, requireEvaluated } from "./subject.js";
import { readingsOf, relationsNamed } from "./versions.js";

export interface RelationInfo {
  readonly name: string;
  readonly attributes: readonly string[];
  readonly isInput: boolean;
  readonly isOutput: boolean;
  /** Of its declaration. */
  readonly position: Position;
}

export function wholeRelations({ engine, programs }: Basis): RelationInfo[] {
  return engine.program.relations.flatMap(({ name, attributes, hidden, factsIn, outputs, position }, id) => {
    if (hidden || !engine.evaluates(id) || isPartial(programs, id) || versionsOf(engine.program, id)[0] !== id)
      return [];
    const [isInput, isOutput] = [factsIn !== undefined, outputs.length > 0];
    return [{ name, attributes: attributes.map((it) => it.name), isInput, isOutput, position }];
  });
}

export function tuplesIn(subject: Basis, relationOrPattern: string, side: Side): Tuples {
  const { program, store } = subject.engine;
  const readings: Asked[] = relationOrPattern.includes("(")
    ? readingsOf(program, store, parseTuple(program, store, relationOrPattern, { wildcards: true }))
    : relationsNamed(program, relationOrPattern).map((relation) => ({ relation }));
  const { relation, values, shapes } = readings[side === "before" ? readings.length - 1 : 0];
  requireEvaluated(subject, { relation, values });
  const state = State[side];
  const rows = values ? rowsMatching(store, { relation, values, shapes }, state) : store.rows(relation, state);
  return tuplesAt(subject.engine, relation, rows);
}

export function differencesIn(
  subject: Basis,
  names: readonly string[] | undefined,
  effectOn: (id: RelationId) => Effect,
): Difference[] {
  const { program } = subject.engine;
  const ids = names?.map((name) => relationNamed(program, name)) ?? [
    ...new Set(outputsOf(program).map((id) => versionsOf(program, id)[0])),
  ];
  for (const relation of ids.flatMap((id) => versionsOf(program, id))) requireEvaluated(subject, { relation });
  return ids.map((id) => differenceIn(subject.engine, id, effectOn));
}
