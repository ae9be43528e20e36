import type { Relation } from "@backout/store";
import { growInts, powerOfTwoFor, sharedInts } from "@backout/store/memory";
import type { Frame } from "../compile/frame.js";

/** A pass of the radix sort takes up to so many bits, so that its counts stay in the first-level cache. */
const MOST_BITS = 11;
const counts = new Int32Array(1 << MOST_BITS);
let [values, otherValues, otherPicks] = [sharedInts(0), sharedInts(0), sharedInts(0)];

/**
 * Sorts the frame's picks from `from` up to `to` by their rows' values in `key`, and sets `frame.groupEnds` for the rows that agree
 * there. Near values tend to belong together, since ids are given in the order of the facts, so neighbours meet the same rows.
 */
export function groupPicks(frame: Frame, isRanged: boolean, key: readonly number[], from: number, to: number): void {
  const count = to - from;
  if (values.length < count)
    [values, otherValues, otherPicks] = [values, otherValues, otherPicks].map((it) =>
      growInts(it, powerOfTwoFor(count)),
    );
  if (frame.groupEnds.length < to) frame.groupEnds = new Int32Array(to);
  const { columns, masks } = frame.driver as Relation;
  const [picks, rows] = [frame.picks.subarray(from, to), isRanged ? undefined : frame.rows];
  const varied = key.filter((column) => masks[column] !== 0).map((column) => columns[column]);
  for (const column of varied.toReversed()) sortBy(picks, gather(column, rows, picks));
  const ends = frame.groupEnds.subarray(from, to).fill(to);
  for (const column of varied) {
    gather(column, rows, picks);
    cutAtChanges(ends, from);
  }
}

/** Sets `values`, and gives the bits in which they differ. */
function gather(column: Int32Array, rows: Int32Array | undefined, picks: Int32Array): number {
  const own = values;
  let differing = 0;
  for (let at = 0; at < picks.length; at++) {
    own[at] = column[rows ? rows[picks[at]] : picks[at]];
    differing |= own[at] ^ own[0];
  }
  return differing;
}

function sortBy(picks: Int32Array, differing: number): void {
  const bits = 32 - Math.clz32(differing);
  const passes = Math.ceil(bits / Math.max(4, Math.min(MOST_BITS, 32 - Math.clz32(picks.length))));
  const width = Math.ceil(bits / passes);
  for (let pass = 0; pass < passes; pass++) {
    countDigits(picks.length, pass * width, (1 << width) - 1);
    distribute(picks, pass * width, (1 << width) - 1);
    picks.set(otherPicks.subarray(0, picks.length));
    [values, otherValues] = [otherValues, values];
  }
}

/** Leaves in `counts` where each digit starts. */
function countDigits(count: number, shift: number, mask: number): void {
  const own = values;
  counts.fill(0, 0, mask + 1);
  for (let at = 0; at < count; at++) counts[(own[at] >>> shift) & mask]++;
  for (let digit = 0, start = 0; digit <= mask; digit++) {
    start += counts[digit];
    counts[digit] = start - counts[digit];
  }
}

function distribute(picks: Int32Array, shift: number, mask: number): void {
  const [from, to, sorted] = [values, otherValues, otherPicks];
  for (let at = 0; at < picks.length; at++) {
    const place = counts[(from[at] >>> shift) & mask]++;
    to[place] = from[at];
    sorted[place] = picks[at];
  }
}

function cutAtChanges(ends: Int32Array, first: number): void {
  const own = values;
  for (let at = ends.length - 2; at >= 0; at--)
    ends[at] = own[at] === own[at + 1] ? Math.min(ends[at], ends[at + 1]) : first + at + 1;
}
