import type { Program, ValueType } from "@backout/datalog/model";
import { bitsToNumber } from "@backout/datalog/numbers";
import type { Tuple, TuplePattern } from "@backout/protocol";
import type { StateBits, Store, SymbolTable } from "@backout/store";
import { isCompound } from "./compound.js";

/** What a differing column costs. It outweighs any distance within a column. */
const PER_COLUMN = 2 ** 40;

/**
 * Up to `limit` tuples from any of `states`, nearest first: those that differ in the fewest columns, and among them
 * those with the nearest numbers and the shortest differing stretch of text.
 */
export function nearestTuples(
  program: Program,
  store: Store,
  tuple: TuplePattern,
  states: StateBits,
  limit: number,
): Tuple[] {
  if (limit < 1) return [];
  const relation = store.relations[tuple.relation];
  const types = program.relations[tuple.relation].attributes.map(({ type }) => program.types[type]);
  const columns = tuple.values.flatMap((value, column) => (value === undefined ? [] : [column]));
  const wanted = Int32Array.from(tuple.values, (value) => value ?? 0);
  const nearest: { row: number; cost: number }[] = [];
  let costToBeat = Number.POSITIVE_INFINITY;
  for (let row = 0; row < relation.size; row++) {
    if ((relation.state[row] & states) === 0) continue;
    let cost = 0;
    for (let i = 0; i < columns.length; i++) {
      if (relation.value(row, columns[i]) !== wanted[columns[i]]) cost += PER_COLUMN;
    }
    for (let i = 0; i < columns.length && cost < costToBeat; i++) {
      const column = columns[i];
      cost += distance(store, types[column], relation.value(row, column), wanted[column], costToBeat - cost);
    }
    if (cost >= costToBeat) continue;
    nearest.splice(nearest.findLastIndex((other) => other.cost <= cost) + 1, 0, { row, cost });
    if (nearest.length > limit) nearest.pop();
    if (nearest.length + 1 > limit) costToBeat = nearest[nearest.length - 1].cost;
  }
  return nearest.map(({ row }) => ({ relation: tuple.relation, values: relation.tuple(row) }));
}

/** A distance of `enough` or more need not be exact. */
function distance(store: Store, type: ValueType, a: number, b: number, enough: number): number {
  if (a === b || isCompound(type)) return 0;
  if (type.kind === "symbol") return differingStretch(store.symbols, a, b, enough);
  const difference = Math.abs(bitsToNumber(type.kind, a, store.words) - bitsToNumber(type.kind, b, store.words));
  return Number.isNaN(difference) ? 2 ** 32 : Math.min(difference, 2 ** 32);
}

/** The bytes of the longer symbol that are left once the common start and end are taken away. */
function differingStretch(symbols: SymbolTable, a: number, b: number, enough: number): number {
  const aLength = symbols.length(a);
  const bLength = symbols.length(b);
  if (Math.abs(aLength - bLength) >= enough) return enough;
  const aView = symbols.viewOf(a);
  const bView = symbols.viewOf(b);
  const aStart = symbols.startOf(a);
  const bStart = symbols.startOf(b);
  const shorter = Math.min(aLength, bLength);
  let common = 0;
  while (common < shorter && aView.getUint8(aStart + common) === bView.getUint8(bStart + common)) common++;
  for (let back = 1; common < shorter; back++, common++) {
    if (aView.getUint8(aStart + aLength - back) !== bView.getUint8(bStart + bLength - back)) break;
  }
  return Math.max(aLength, bLength) - common;
}
