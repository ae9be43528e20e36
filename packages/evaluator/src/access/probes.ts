import type { KeyIndex, Relation } from "@backout/store";

/** The store's lookups take their values as arguments. One call for each number of them has one target, which V8 inlines. */

let values = new Int32Array(8);

/** `key` has a register for each column, or -1 for the column's only value. */
export function findRow(relation: Relation, key: Int32Array, registers: Int32Array): number {
  if (values.length < key.length) values = new Int32Array(key.length);
  for (let at = 0; at < key.length; at++) values[at] = key[at] < 0 ? relation.columns[at][0] : registers[key[at]];
  switch (key.length) {
    case 1:
      return relation.findRow(values[0]);
    case 2:
      return relation.findRow(values[0], values[1]);
    case 3:
      return relation.findRow(values[0], values[1], values[2]);
    case 4:
      return relation.findRow(values[0], values[1], values[2], values[3]);
    case 5:
      return relation.findRow(values[0], values[1], values[2], values[3], values[4]);
    case 6:
      return relation.findRow(values[0], values[1], values[2], values[3], values[4], values[5]);
    default:
      return relation.findRow(...values.subarray(0, key.length));
  }
}

export function findGroup(index: KeyIndex, key: Int32Array, registers: Int32Array): number {
  if (key.length === 1) return index.findGroup(registers[key[0]]);
  if (key.length === 2) return index.findGroup(registers[key[0]], registers[key[1]]);
  if (key.length === 3) return index.findGroup(registers[key[0]], registers[key[1]], registers[key[2]]);
  if (values.length < key.length) values = new Int32Array(key.length);
  for (let at = 0; at < key.length; at++) values[at] = registers[key[at]];
  return index.findGroup(...values.subarray(0, key.length));
}
