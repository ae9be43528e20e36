import type { Relation, Store } from "@backout/store";
import { NIL } from "./compound.js";

/** A value, the wildcard, or a record that has a wildcard somewhere inside. */
export type Part = number | undefined | Shape;
/** The fields of such a record. A branch has its index first. */
export type Shape = readonly Part[];

interface ShapeIndex {
  /** How many of the relation's rows it has seen. */
  size: number;
  readonly rows: Map<string, number[]>;
}

/** By where the wildcards stand, so that many patterns of one kind cost one pass over a relation. */
const indexes = new WeakMap<Relation, Map<string, ShapeIndex>>();

/** The rows, of any state, whose columns match `parts`. */
export function rowsOfShape(store: Store, relation: Relation, parts: Shape): readonly number[] {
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
