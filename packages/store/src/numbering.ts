import type { NumberingHandle } from "@backout/protocol";
import type { Export, Import } from "./handle.js";
import { growInts, sharedInts } from "./memory.js";
import type { WireReader, WireWriter } from "./sharing/wire.js";

/** A binary search among so many runs stays in the cache. */
const MOST_RUNS = 1024;

type Run = readonly [id: number, number: number, length: number];

/**
 * What `ord` gives for the ids of symbols or records, where that is not the id itself. It is a permutation of the ids
 * below `size` and leaves all others as they are, so it stays one to one however many more are interned.
 *
 * A **run** is some consecutive ids with consecutive numbers. A small update leaves few of them, and then `numbers` and
 * `ids` have, ascending, a pair for each: where it starts, and what to add. Otherwise they have an entry for each value.
 */
export class Numbering {
  private size = 0;
  /** 0 where there is an entry for each value. */
  private runs = 0;
  private numbers = sharedInts(0);
  private ids = sharedInts(0);

  numberOf(id: number): number {
    return this.lookUp(this.numbers, id);
  }

  idOf(number: number): number {
    return this.lookUp(this.ids, number);
  }

  /** The ids from this one up to the result, exclusive, have consecutive numbers. */
  endOfRun(id: number): number {
    if (id >= this.size) return Number.POSITIVE_INFINITY;
    if (this.runs === 0) return id + 1;
    const next = runAt(this.numbers, this.runs, id) + 1;
    return next < this.runs ? this.numbers[2 * next] : this.size;
  }

  /** `given` has the first id, the first number and the length of each run. Other ids get the numbers that are left, in order. */
  assign(given: Int32Array): void {
    this.size = 0;
    for (let at = 0; at < given.length; at += 3)
      this.size = Math.max(this.size, given[at] + given[at + 2], given[at + 1] + given[at + 2]);
    if (given.length <= 3 * MOST_RUNS) this.assignRuns(given);
    else this.assignEach(given);
  }

  export(name: Export): NumberingHandle {
    return { size: this.size, runs: this.runs, numbers: name(this.numbers), ids: name(this.ids) };
  }

  publish(wire: WireWriter): void {
    wire.int(this.size);
    wire.int(this.runs);
    wire.array(this.numbers);
    wire.array(this.ids);
  }

  follow(wire: WireReader): void {
    this.size = wire.int();
    this.runs = wire.int();
    this.numbers = wire.ints(this.numbers);
    this.ids = wire.ints(this.ids);
  }

  static import({ size, runs = 0, numbers, ids }: NumberingHandle, open: Import): Numbering {
    return Object.assign(new Numbering(), { size, runs, numbers: open.ints(numbers), ids: open.ints(ids) });
  }

  private lookUp(table: Int32Array, value: number): number {
    if (value >>> 0 >= this.size) return value;
    return this.runs === 0 ? table[value] : value + table[2 * runAt(table, this.runs, value) + 1];
  }

  private assignRuns(given: Int32Array): void {
    const runs = Array.from(
      { length: given.length / 3 },
      (_, at): Run => [given[3 * at], given[3 * at + 1], given[3 * at + 2]],
    );
    const [ids, numbers] = [gapsBetween(runs, 0, this.size), gapsBetween(runs, 1, this.size)];
    for (let left = 0, free = 0; left < ids.length; ) {
      const length = Math.min(ids[left + 1] - ids[left], numbers[free + 1] - numbers[free]);
      runs.push([ids[left], numbers[free], length]);
      ids[left] += length;
      numbers[free] += length;
      if (ids[left] === ids[left + 1]) left += 2;
      if (numbers[free] === numbers[free + 1]) free += 2;
    }
    this.runs = runs.length;
    this.reserve(2 * runs.length);
    for (const [side, table] of [this.numbers, this.ids].entries())
      table.set(runs.sort((a, b) => a[side] - b[side]).flatMap((run) => [run[side], run[1 - side] - run[side]]));
  }

  private assignEach(given: Int32Array): void {
    this.runs = 0;
    this.reserve(this.size);
    const { size, numbers, ids } = this;
    numbers.fill(-1);
    ids.fill(-1);
    for (let at = 0; at < given.length; at += 3) {
      for (let step = 0; step < given[at + 2]; step++) {
        numbers[given[at] + step] = given[at + 1] + step;
        ids[given[at + 1] + step] = given[at] + step;
      }
    }
    for (let id = 0, free = 0; id < size; id++) {
      if (numbers[id] >= 0) continue;
      while (ids[free] >= 0) free++;
      ids[free] = id;
      numbers[id] = free;
    }
  }

  private reserve(length: number): void {
    if (length <= this.numbers.length) return;
    [this.numbers, this.ids] = [growInts(this.numbers, length), growInts(this.ids, length)];
  }
}

/** The last run that starts at or before the value. */
function runAt(table: Int32Array, runs: number, value: number): number {
  let low = 0;
  for (let high = runs; high - low > 1; ) {
    const middle = (low + high) >>> 1;
    if (table[2 * middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** The start and the end of each range below `size` that no run has, among the ids (0) or the numbers (1). */
function gapsBetween(runs: readonly Run[], side: 0 | 1, size: number): number[] {
  const gaps: number[] = [];
  let end = 0;
  for (const run of [...runs.toSorted((a, b) => a[side] - b[side]), [size, size, 0]]) {
    if (run[side] > end) gaps.push(end, run[side]);
    end = run[side] + run[2];
  }
  return gaps;
}
