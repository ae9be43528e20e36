import { growTable } from "./memory.js";

/**
 * Doubles, in place, a linear-probing table of pairs `[hash, payload]` in which payload 0 marks a free slot.
 *
 * An entry's new home is its old one or that plus the old length, so one ascending pass settles every entry, except
 * those that had wrapped around. They land just past the old end, where the pass goes on until a free slot.
 */
export function doubleSlots(old: Int32Array): Int32Array {
  const slots = growTable(old, 2 * old.length);
  settleSlots(slots, 0, old.length);
  return slots;
}

/**
 * Starts a doubling that `settleSlots` is to finish between each two of the cuts, in any order or at once. The cuts are at
 * free slots, and no entry moves across one.
 */
export function startDoubling(old: Int32Array, partitions: number): { slots: Int32Array; cuts: number[] } {
  const cuts = Array.from({ length: partitions + 1 }, (_, partition) => {
    let at = 2 * Math.floor((partition * old.length) / 2 / partitions);
    while (at < old.length && old[at + 1] !== 0) at += 2;
    return at;
  });
  const slots = growTable(old, 2 * old.length);
  settleSlots(slots, 0, cuts[0]);
  return { slots, cuts };
}

/** Moves the entries of a stretch of the lower half to their homes in the doubled table. */
export function settleSlots(slots: Int32Array, from: number, to: number): void {
  const mask = slots.length - 2;
  const end = from < to && 2 * to === slots.length ? slots.length : to;
  for (let at = from; at < to || (at < end && slots[at + 1] !== 0); at += 2) {
    const payload = slots[at + 1];
    if (payload === 0) continue;
    const hash = slots[at];
    slots[at + 1] = 0;
    let home = (hash << 1) & mask;
    while (slots[home + 1] !== 0) home = (home + 2) & mask;
    slots[home] = hash;
    slots[home + 1] = payload;
  }
}

/** How many more entries a table of pairs takes, before it is three quarters full. */
export function roomIn(slots: Int32Array, entries: number): number {
  return (slots.length >>> 3) * 3 - entries;
}

export function isCrowded(slots: Int32Array, entries: number): boolean {
  return roomIn(slots, entries) < 0;
}
