import type { Rows, Strings } from "@backout/protocol";
import { BATCH } from "./batch.js";
import { type ByteTable, viewOf } from "./byte-table.js";
import { Relation } from "./relation.js";

export function imageOfStrings({ size, bytes, starts }: ByteTable): Strings {
  return { bytes: bytes.slice(0, starts[size] >>> 0), ends: starts.slice(1, size + 1) };
}

export function imageOfRows({ size, columns, masks, state, rank }: Relation): Rows {
  return {
    columns: columns.map((values, at) =>
      masks[at] === 0 ? new Int32Array(size).fill(values[0]) : values.slice(0, size),
    ),
    states: state.slice(0, size),
    ranks: rank.length > 0 ? rank.slice(0, size) : undefined,
  };
}

export function enterStrings({ bytes, ends }: Strings, table: ByteTable): void {
  const view = viewOf(bytes);
  for (let id = 0; id < ends.length; id++) {
    if (table.internBytes(view, ends[id - 1] ?? 0, ends[id]) !== id)
      throw new RangeError("the image has a string twice");
  }
}

export function relationOf({ columns, states, ranks }: Rows): Relation {
  const relation = enterRows(states.length, columns);
  if (relation.size < states.length) throw new RangeError("the image has a row twice");
  relation.state.set(states);
  if (ranks !== undefined) {
    relation.keepRanks();
    relation.rank.set(ranks);
  }
  return relation;
}

/** A column is its values, or the one value that all rows have. */
export function enterRows(size: number, columns: readonly (Int32Array | number)[]): Relation {
  const arity = columns.length;
  const relation = new Relation(arity);
  const [batch, rows] = [new Int32Array(BATCH * arity), new Int32Array(BATCH)];
  relation.reserve(size);
  for (let first = 0; first < size; first += BATCH) {
    const count = Math.min(BATCH, size - first);
    for (const [at, values] of columns.entries())
      for (let i = 0; i < count; i++) batch[i * arity + at] = typeof values === "number" ? values : values[first + i];
    relation.addAll(batch, count, rows);
  }
  return relation;
}
