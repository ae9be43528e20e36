import type { Attribute, TypeId } from "@backout/datalog/model";
import { compareNumbers } from "@backout/datalog/numbers";
import { NIL, type Relation } from "@backout/store";
import { isCompound, type Universe, unpackCompound } from "../values/compound.js";

/** Larger relations are read by programs, not by people, and keep the order of their rows. */
const MAX_SORTED_ROWS = 100_000;

/** Orders by value, so that the result does not depend on how the rows, symbols and records came to be. */
export function sortIfSmall(
  universe: Universe,
  attributes: readonly Attribute[],
  relation: Relation,
  rows: Int32Array,
): Int32Array {
  if (rows.length > MAX_SORTED_ROWS) return rows;
  const compareRows = (a: number, b: number): number => {
    for (let column = 0; column < attributes.length; column++) {
      const left = relation.value(a, column);
      const right = relation.value(b, column);
      if (left !== right) return compareUnequal(universe, attributes[column].type, left, right);
    }
    return 0;
  };
  return Int32Array.from(Array.from(rows).sort(compareRows));
}

/** Equal records have equal ids, so the first field that differs decides, and one path down is enough. */
function compareUnequal({ program, store }: Universe, typeId: TypeId, a: number, b: number): number {
  for (let type = program.types[typeId]; ; ) {
    if (type.kind === "symbol") return store.symbols.compare(a, b);
    if (!isCompound(type)) return compareNumbers(type.kind, a, b, store.words);
    const left = unpackCompound(store, type, a);
    const right = unpackCompound(store, type, b);
    if (left === undefined || right === undefined) return a === NIL ? -1 : b === NIL ? 1 : a - b;
    if (left.branch !== right.branch) return store.records.field(a, 0) - store.records.field(b, 0);
    const first = left.fields.findIndex(({ bits }, i) => bits !== right.fields[i].bits);
    type = program.types[left.fields[first].type];
    a = left.fields[first].bits;
    b = right.fields[first].bits;
  }
}
