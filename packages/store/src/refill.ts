import type { ArrayHandle, IndexHandle, RelationHandle } from "@backout/protocol";
import type { RowTable } from "./batch.js";
import type { Import } from "./handle.js";
import type { ArrayId } from "./image.js";
import { KeyIndex } from "./key-index.js";
import type { Relation } from "./relation.js";
import { enterAll } from "./row-table.js";

/** A relation's table or one of its indexes, to be made anew from the columns, in arrays of zeros that are large enough. */
export interface Refill {
  readonly rows: Pick<RelationHandle, "size" | "masks" | "columns">;
  readonly target: { readonly table: ArrayHandle } | IndexHandle;
  readonly reads: readonly ArrayId[];
  readonly writes: readonly ArrayId[];
}

export function refillsOf({ size, masks, columns, table, indexes }: RelationHandle): Refill[] {
  const from = { rows: { size, masks, columns }, reads: columns.map(([array]) => array) };
  return [
    { ...from, target: { table }, writes: [table[0]] },
    ...indexes.map((target) => ({ ...from, target, writes: [target.slots[0], target.blocks[0]] })),
  ];
}

/** Any thread may do this, since it writes nothing but the arrays of `writes`. */
export function refill({ rows: { size, masks, columns }, target }: Refill, open: Import): void {
  const table = "table" in target ? open.ints(target.table) : new Int32Array(0);
  const rows: RowTable = { size, masks: Int32Array.from(masks), columns: columns.map((it) => open.ints(it)), table };
  if ("table" in target) enterAll(rows);
  else if (shapeOf(refilled(rows, target, open).export(({ length }) => [0, length])) !== shapeOf(target))
    throw new Error("an index has come out otherwise than it was saved");
}

/** Lays a relation's indexes out as `refill` will, whatever steps built them, so that their handles hold for that too. */
export function settleIndexes(relation: Relation): void {
  for (const [at, index] of relation.indexes.entries()) {
    const arrays: (Int32Array | Uint8Array)[] = [];
    const handle = index.export((array) => [arrays.push(array.fill(0)) - 1, array.length]);
    const open: Import = { ints: ([it]) => arrays[it] as Int32Array, bytes: ([it]) => arrays[it] as Uint8Array };
    relation.indexes[at] = refilled(relation, handle, open);
  }
}

function refilled(rows: RowTable, { key, covered, isDirect, slots, blocks }: IndexHandle, open: Import): KeyIndex {
  const index = KeyIndex.import(
    rows,
    { ...new KeyIndex(rows, key).export(() => slots), isDirect, slots, blocks },
    open,
  );
  index.extend(covered);
  return index;
}

function shapeOf({ slots, blocks, ...counts }: IndexHandle): string {
  return JSON.stringify([slots[1], blocks[1], counts]);
}
