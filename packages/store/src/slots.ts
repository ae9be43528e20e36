import { growTable } from "./memory.js";

/**
 * Doubles, in place, a linear-probing table of pairs `[hash, payload]` in which payload 0 marks a free slot.
 *
 * An entry's new home is its old one or that plus the old length, so one ascending pass settles every entry, except
 * those that had wrapped around. They land just past the old end, where the pass goes on until a free slot.
 */
export function doubleSlots(old: Int32Array): Int32Array {
  const slots = growTable(old, 2 * old.length);
  const mask = slots.length - 2;
  for (let at = 0; at < old.length || (at < slots.length && slots[at + 1] !== 0); at += 2) {
    const payload = slots[at + 1];
    if (payload === 0) continue;
    const hash = slots[at];
    slots[at + 1] = 0;
    let home = (hash << 1) & mask;
    while (slots[home + 1] !== 0) home = (home + 2) & mask;
    slots[home] = hash;
    slots[home + 1] = payload;
  }
  return slots;
}

/** Whether so many entries would leave a table of pairs more than three quarters full. */
export function isCrowded(slots: Int32Array, entries: number): boolean {
  return entries > (slots.length >>> 3) * 3;
}
