import { IntList } from "@backout/store/memory";

/** The order of one holder's rows in every part of an update: those that all parts have, and the others between them. */
export interface Layout {
  readonly kept: Int32Array;
  /** In their order. `place` is how many kept rows come before one. */
  readonly changed: readonly { readonly row: number; readonly place: number; readonly change: number }[];
}

/** The rows of a layout that one part of the update has. */
export interface Rows {
  readonly layout: Layout;
  has(change: number): boolean;
}

/** `changes` is by row. */
export function layoutOf(rows: Int32Array, changes: ReadonlyMap<number, number>, size: number): Layout {
  if (changes.size === 0) return { kept: rows, changed: [] };
  const isChanged = new Uint8Array(size);
  for (const row of changes.keys()) isChanged[row] = 1;
  const kept = new Int32Array(rows.length);
  const changed: Layout["changed"][number][] = [];
  let place = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (isChanged[row] === 0) kept[place++] = row;
    else changed.push({ row, place, change: changes.get(row) as number });
  }
  return { kept: kept.subarray(0, place), changed };
}

export function fixedRows(kept: Int32Array): Rows {
  return { layout: { kept, changed: [] }, has: () => false };
}

export function listRows({ layout: { kept, changed }, has }: Rows): Int32Array {
  if (changed.length === 0) return kept;
  const rows = new IntList();
  let from = 0;
  for (const { row, place, change } of changed) {
    if (!has(change)) continue;
    rows.pushAll(kept.subarray(from, place));
    rows.push(row);
    from = place;
  }
  rows.pushAll(kept.subarray(from));
  return rows.view();
}

export function firstRow({ layout: { kept, changed }, has }: Rows): number | undefined {
  return changed.find(({ place, change }) => place === 0 && has(change))?.row ?? kept[0];
}

export function isSameLayout(a: Layout, b: Layout): boolean {
  return (
    a === b ||
    (a.kept.length === b.kept.length &&
      a.changed.length === b.changed.length &&
      a.changed.every(({ row, place, change }, at) => {
        const other = b.changed[at];
        return row === other.row && place === other.place && change === other.change;
      }) &&
      a.kept.every((row, at) => row === b.kept[at]))
  );
}

/** The rows of `lead`, each followed by those that follow it in `other` and are not in `lead`. */
export function interleaved(lead: Int32Array, other: Int32Array, size: number): Int32Array {
  const isLeading = new Uint8Array(size);
  for (const row of lead) isLeading[row] = 1;
  const placeInOther = new Int32Array(size).fill(other.length);
  for (let at = 0; at < other.length; at++) placeInOther[other[at]] = at;
  const rows = new IntList();
  const follow = (from: number): void => {
    for (let at = from; at < other.length && isLeading[other[at]] === 0; at++) rows.push(other[at]);
  };
  follow(0);
  for (const row of lead) {
    rows.push(row);
    follow(placeInOther[row] + 1);
  }
  return rows.view();
}
