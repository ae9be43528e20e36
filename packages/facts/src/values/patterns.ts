import type { TupleRef } from "@backout/protocol";
import type { StateBits, Store } from "@backout/store";
import type { Universe } from "./compound.js";
import { decodeTuple } from "./decode.js";
import { formatTuple } from "./format.js";
import type { TuplePattern } from "./nearest.js";

/** The rows of a state that match a pattern. */
export function rowsMatching(store: Store, { relation: id, values }: TuplePattern, state: StateBits): Int32Array {
  const relation = store.relations[id];
  if (values.every((value) => value === undefined)) return store.rows(id, state);
  store.views.get(id)?.expose(values);
  const key = values.flatMap((value, column) => (value === undefined ? [] : [column]));
  const given = values.filter((value) => value !== undefined);
  const holds = (row: number): boolean => row >= 0 && (relation.state[row] & state) !== 0;
  if (key.length === values.length) return Int32Array.of(relation.find(given)).filter(holds);
  const index = relation.index(key);
  index.extend();
  return index.lookUp(given).filter(holds);
}

export function formatPattern({ program, store }: Universe, { relation, values }: TuplePattern): string {
  const { name, attributes } = program.relations[relation];
  const given = attributes.filter((_, column) => values[column] !== undefined);
  const narrowed = { ...program, relations: [{ ...program.relations[relation], attributes: given }] };
  const decoded = decodeTuple(narrowed, store, { relation: 0, values: values.filter((value) => value !== undefined) });
  return formatTuple(
    name,
    values.map((value) => (value === undefined ? undefined : decoded.shift())),
  );
}

export function formatRow({ program, store }: Universe, { relation, row }: TupleRef): string {
  const values = decodeTuple(program, store, { relation, values: store.relations[relation].tuple(row) });
  return formatTuple(program.relations[relation].name, values);
}
