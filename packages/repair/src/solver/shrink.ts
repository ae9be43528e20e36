import type { Clock } from "../clock.js";

/** Tries 32 subsets at once. Item `i` is in the lanes `lanesOf[i]`; the result is the lanes that pass. */
export type LaneTest = (lanesOf: Int32Array) => number;

const BLOCKS = 16;
const SPLIT_INTO = 4;

/** The items from one index up to another. */
type Block = readonly [from: number, to: number];

/**
 * Drops items from a set that passes, earlier ones first, and gives a subset that passes. If supersets of a passing set
 * pass too, none of its items can be dropped, unless the time ran out, or the clock has counted the work `until`.
 *
 * Each test takes 16 blocks of items. Lane `b` drops blocks 0 to `b`, which makes progress where most items are
 * needless; lane `16 + b` drops block `b` alone, which makes progress where most are needed.
 */
export async function shrink(items: readonly number[], test: LaneTest, clock: Clock, until: number): Promise<number[]> {
  const lanesOf = new Int32Array(items.length).fill(-1);
  let pending = split([0, items.length], BLOCKS);
  while (pending.length > 0 && clock.spent < until && (await clock.hasTime())) {
    const blocks = pending.slice(0, BLOCKS);
    blocks.forEach(([from, to], b) => {
      lanesOf.fill(~(((0xffff << b) & 0xffff) | (1 << (BLOCKS + b))), from, to);
    });
    const passing = test(lanesOf);
    const dropped = Math.min(blocks.length, 32 - Math.clz32(passing & 0xffff));
    const again: Block[] = [];
    const finer: Block[] = [];
    blocks.forEach(([from, to], b) => {
      lanesOf.fill(b < dropped ? 0 : -1, from, to);
      if (b < dropped) return;
      if (b > dropped && passing & (1 << (BLOCKS + b))) again.push([from, to]);
      else if (to - from > 1) finer.push(...split([from, to], SPLIT_INTO));
    });
    pending = [...again, ...pending.slice(BLOCKS), ...finer];
  }
  return items.filter((_, i) => lanesOf[i] !== 0);
}

function split([from, to]: Block, most: number): Block[] {
  const count = Math.min(most, to - from);
  const border = (at: number): number => from + Math.floor((at * (to - from)) / count);
  return Array.from({ length: count }, (_, at) => [border(at), border(at + 1)]);
}
