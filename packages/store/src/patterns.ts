import type { RecordPattern, TuplePattern } from "@backout/protocol";
import type { RecordTable } from "./records.js";
import type { Relation } from "./relation.js";
import type { StateBits } from "./state.js";
import type { View } from "./view.js";

/** What matching reads of a `Store`. */
interface Store {
  readonly relations: readonly Relation[];
  readonly records: RecordTable;
  readonly views: ReadonlyMap<number, View>;
  rows(relation: number, state: StateBits): Int32Array;
}

export const NIL = 0;

interface ShapeIndex {
  /** How many of the relation's rows it has seen. */
  size: number;
  readonly rows: Map<string, number[]>;
}

/** By where the wildcards stand, so that many patterns of one kind cost one pass over a relation. */
const indexes = new WeakMap<Relation, Map<string, ShapeIndex>>();

/** The rows of a state that match a pattern. */
export function rowsMatching(store: Store, pattern: TuplePattern, state: StateBits): Int32Array {
  const { relation: id, values, shapes } = pattern;
  const relation = store.relations[id];
  if (shapes === undefined && values.every((value) => value === undefined)) return store.rows(id, state);
  store.views.get(id)?.expose(values);
  const key = values.flatMap((value, column) => (value === undefined ? [] : [column]));
  const given = values.filter((value) => value !== undefined);
  const holds = (row: number): boolean => row >= 0 && (relation.state[row] & state) !== 0;
  if (shapes) return Int32Array.from(rowsOfShape(store, relation, partsOf(pattern))).filter(holds);
  if (key.length === values.length) return Int32Array.of(relation.find(given)).filter(holds);
  const index = relation.index(key);
  index.extend();
  return index.lookUp(given).filter(holds);
}

/** A pattern's columns, each as one value, shape or wildcard. */
export function partsOf({ values, shapes }: Omit<TuplePattern, "relation">): RecordPattern {
  return values.map((value, column) => value ?? shapes?.[column]);
}

/** The rows, of any state, whose columns match `parts`. */
function rowsOfShape(store: Store, relation: Relation, parts: RecordPattern): readonly number[] {
  const [outline, given] = [[] as (number | string)[], [] as number[]];
  const queue = [...parts];
  for (const part of queue) {
    outline.push(typeof part === "object" ? part.length : part === undefined ? "_" : "=");
    if (typeof part === "object") queue.push(...part);
    else if (part !== undefined) given.push(part);
  }
  const own = indexes.get(relation) ?? new Map<string, ShapeIndex>();
  const index = own.get(String(outline)) ?? { size: 0, rows: new Map<string, number[]>() };
  indexes.set(relation, own.set(String(outline), index));
  for (; index.size < relation.size; index.size++) {
    const key = valuesAt(store, outline, relation.tuple(index.size))?.join();
    if (key !== undefined && !index.rows.get(key)?.push(index.size)) index.rows.set(key, [index.size]);
  }
  return index.rows.get(given.join()) ?? [];
}

/** What a tuple has where the outline has a value, breadth first. Undefined if its records have another form. */
function valuesAt({ records }: Store, outline: readonly (number | string)[], tuple: number[]): number[] | undefined {
  const values: number[] = [];
  for (const [at, kind] of outline.entries()) {
    if (kind === "=") values.push(tuple[at]);
    if (typeof kind !== "number") continue;
    if (tuple[at] === NIL || !records.hasArity(tuple[at], kind)) return undefined;
    tuple.push(...records.unpack(tuple[at]));
  }
  return values;
}
