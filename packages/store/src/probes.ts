import { hashSource } from "./hash.js";

/**
 * Single lookups, for generated joins. There is one function per number of values, shared by every join, so a join that
 * is too new to be optimised still probes at full speed, and one that is optimised has them inlined.
 */

/** The row of a tuple, or -1. It is a method of a `Relation`. */
export type RowProbe = (...values: number[]) => number;

/** The group of a key, as `KeyIndex.slots` has it, or 0. It is a method of that index. */
export type GroupProbe = (...key: number[]) => number;

const rowProbes: RowProbe[] = [];
const groupProbes: GroupProbe[] = [];

export function rowProbe(arity: number): RowProbe {
  const values = valueNames(arity);
  const isSame = values.map((value, column) => `columns[${column}][row & masks[${column}]] === ${value}`);
  rowProbes[arity] ??= new Function(
    ...values,
    `const { table, columns, masks } = this, mask = table.length - 1;
    ${hashSource("hash", values)}
    for (let slot = hash & mask, entry; (entry = table[slot]) !== 0; slot = (slot + 1) & mask) {
      if (((entry ^ hash) & ~mask) !== 0) continue;
      const row = (entry & mask) - 1;
      if (${isSame.join(" && ") || "true"}) return row;
    }
    return -1;`,
  ) as RowProbe;
  return rowProbes[arity];
}

export function groupProbe(keyLength: number): GroupProbe {
  const values = valueNames(keyLength);
  const isSame = values.map((value, at) => `columns[key[${at}]][first & masks[key[${at}]]] === ${value}`);
  const verify = `const { key, relation: { columns, masks } } = this;
      const first = group > 0 ? group - 1 : this.blocks[1 - group];
      if (${isSame.join(" && ") || "true"})`;
  groupProbes[keyLength] ??= new Function(
    ...values,
    `const { slots } = this, mask = slots.length - 2;
    ${keyLength === 1 ? "if (this.isDirect) return value0 >= 0 && value0 < slots.length ? slots[value0] : 0;" : ""}
    ${hashSource("hash", values)}
    for (let at = (hash << 1) & mask, group; (group = slots[at + 1]) !== 0; at = (at + 2) & mask) {
      if (slots[at] !== hash) continue;
      ${keyLength === 1 ? "" : verify} return group;
    }
    return 0;`,
  ) as GroupProbe;
  return groupProbes[keyLength];
}

function valueNames(count: number): string[] {
  return Array.from({ length: count }, (_, at) => `value${at}`);
}
