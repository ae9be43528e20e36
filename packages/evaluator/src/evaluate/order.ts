import type { Program, TypeId } from "@backout/datalog/model";
import { compareNumbers } from "@backout/datalog/numbers";
import type { Relation, Store } from "@backout/store";
import type { Pausable } from "../limits/pausable.js";
import type { Watch } from "../limits/watch.js";

/** So many rows are sorted at once, in some milliseconds. */
const RUN = 4096;

/** Sorts rows by what their values mean. Unlike ids, that does not depend on the order in which anything was seen. */
export function sortRows(
  program: Program,
  store: Store,
  relation: Relation,
  types: readonly TypeId[],
  rows: Int32Array,
): Int32Array {
  return rows.sort(rowOrder(program, store, relation, types));
}

/** Sorts in place, as `rows.sort(order)` does, but in runs that are then merged, so that limits can strike. */
export function* sortPausably(rows: Int32Array, order: (a: number, b: number) => number, watch: Watch): Pausable {
  if (rows.length <= RUN) {
    rows.sort(order);
    if (watch.tick(rows.length)) yield;
    return;
  }
  const half = rows.length >> 1;
  yield* sortPausably(rows.subarray(0, half), order, watch);
  yield* sortPausably(rows.subarray(half), order, watch);
  const first = rows.slice(0, half);
  for (let [left, right, at] = [0, half, 0]; left < half; at++) {
    rows[at] = right < rows.length && order(rows[right], first[left]) < 0 ? rows[right++] : first[left++];
    if (watch.tick(1)) yield;
  }
}

export function rowOrder(
  program: Program,
  store: Store,
  relation: Relation,
  types: readonly TypeId[],
): (a: number, b: number) => number {
  return (a, b) => {
    for (const [column, type] of types.entries()) {
      const order = compareValues(program, store, type, relation.value(a, column), relation.value(b, column));
      if (order !== 0) return order;
    }
    return 0;
  };
}

/** Equal records have equal ids, so only the first field that differs is followed, and no stack is needed. */
function compareValues(
  program: Program,
  { symbols, records, words }: Store,
  typeId: TypeId,
  first: number,
  second: number,
): number {
  for (let [type, a, b] = [program.types[typeId], first, second]; a !== b; ) {
    if (type.kind === "symbol") return symbols.compare(a, b);
    if (type.kind !== "record" && type.kind !== "adt") return compareNumbers(type.kind, a, b, words);
    if (a === 0 || b === 0) return a - b;
    let at = 0;
    while (records.field(a, at) === records.field(b, at)) at++;
    if (type.kind === "adt" && at === 0) return records.field(a, 0) - records.field(b, 0);
    const field = type.kind === "adt" ? type.branches[records.field(a, 0)].fields[at - 1] : type.fields[at];
    [type, a, b] = [program.types[field.type], records.field(a, at), records.field(b, at)];
  }
  return 0;
}
