import type { Relation } from "@backout/store";
import type { Frame } from "./frame.js";

let slots = new Int32Array(0);
let leaders = new Int32Array(0);
let places = new Int32Array(0);
let picksBefore = new Int32Array(0);

/**
 * Reorders the frame's picks from `from` up to `to`, so that those whose rows agree on `key` lie together, and sets
 * `frame.groupEnds`. Groups keep the order of their first rows.
 */
export function groupPicks(frame: Frame, isRanged: boolean, key: readonly number[], from: number, to: number): void {
  const count = to - from;
  if (leaders.length < count) [leaders, places, picksBefore] = [0, 1, 2].map(() => new Int32Array(2 * count));
  if (frame.groupEnds.length < to) frame.groupEnds = new Int32Array(2 * to);
  const { picks, rows, groupEnds } = frame;
  for (let at = 0; at < count; at++) places[at] = isRanged ? picks[from + at] : rows[picks[from + at]];
  findLeaders(frame.driver as Relation, key, places, count);

  picksBefore.set(picks.subarray(from, to));
  places.fill(0, 0, count);
  for (let at = 0; at < count; at++) places[leaders[at]]++;
  for (let at = 0, start = from; at < count; at++) {
    const end = start + places[at];
    places[at] = start;
    for (; start < end; start++) groupEnds[start] = end;
  }
  for (let at = 0; at < count; at++) picks[places[leaders[at]]++] = picksBefore[at];
}

/** Sets each of `leaders` to the place of the first of `rows` that has the same key. */
function findLeaders({ columns, masks }: Relation, key: readonly number[], rows: Int32Array, count: number): void {
  const varied = key.filter((column) => masks[column] !== 0).map((column) => columns[column]);
  const mask = -1 >>> Math.clz32(2 * count);
  if (slots.length <= mask) slots = new Int32Array(mask + 1);
  else slots.fill(0, 0, mask + 1);
  for (let at = 0; at < count; at++) {
    const row = rows[at];
    let hash = 0;
    for (const values of varied) {
      hash = Math.imul(hash ^ values[row], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    let slot = hash & mask;
    while (slots[slot] !== 0 && !agree(varied, row, rows[slots[slot] - 1])) slot = (slot + 1) & mask;
    if (slots[slot] === 0) slots[slot] = at + 1;
    leaders[at] = slots[slot] - 1;
  }
}

function agree(columns: readonly Int32Array[], a: number, b: number): boolean {
  for (const values of columns) if (values[a] !== values[b]) return false;
  return true;
}
