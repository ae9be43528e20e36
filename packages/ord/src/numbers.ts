import type { Store } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { GivenValues } from "./given-values.js";

export type Numbering = ReturnType<Store["numbering"]>;

/** Some values' numbers, kept as runs of consecutive ids that have consecutive numbers. */
export class Runs {
  /** The first id, the first number and the length of each, ascending by number. */
  readonly list = new IntList();
  /** The start and the end of each range of ids that have no number, but for those past the end of `numbers`. */
  readonly gaps = new IntList();

  /** `numbers` is by id, and has -1 for none. */
  constructor(readonly numbers: Int32Array) {
    let count = 0;
    for (let id = 0; id < numbers.length; id++) count = Math.max(count, numbers[id] + 1);
    const ids = new Int32Array(count).fill(-1);
    for (let id = 0; id < numbers.length; id++) if (numbers[id] >= 0) ids[numbers[id]] = id;
    for (let number = 0, end = 1; number < ids.length; number = end++) {
      if (ids[number] < 0) continue;
      while (end < ids.length && ids[end] === ids[end - 1] + 1) end++;
      this.list.push(ids[number]);
      this.list.push(number);
      this.list.push(end - number);
    }
    for (let id = numbers.indexOf(-1); id >= 0; id = numbers.indexOf(-1, id)) {
      this.gaps.push(id);
      while (id < numbers.length && numbers[id] < 0) id++;
      this.gaps.push(id);
    }
  }

  has(id: number): boolean {
    return id < this.numbers.length && this.numbers[id] >= 0;
  }
}

/** The numbers that a plain run gives to the values of one type: those of `base`, but for a few that come earlier. */
export class Numbers {
  /** Ascending by a number of `base`, pairs of it and an id that goes in before it, or -1 where its own id has gone. */
  private readonly edits = new IntList();

  /** `moved` has, in the order of their numbers, the ids that come earlier, each with the number of `base` that follows. */
  constructor(
    readonly base: Runs,
    readonly moved: ReadonlyMap<number, number> = new Map(),
  ) {
    const list = new IntList();
    for (const id of moved.keys()) if (base.has(id)) list.push(base.numbers[id]);
    const gone = list.view().sort();
    let next = 0;
    const edit = (at: number, id: number): void => {
      this.edits.push(at);
      this.edits.push(id);
    };
    moved.forEach((at, id) => {
      while (next < gone.length && gone[next] < at) edit(gone[next++], -1);
      edit(at, id);
    });
    while (next < gone.length) edit(gone[next++], -1);
  }

  /** Goes through the runs in the order of their numbers, until one fails. */
  everyRun(passes: (id: number, number: number, length: number) => boolean): boolean {
    const [edits, runs] = [this.edits.view(), this.base.list.view()];
    let [next, shift] = [0, 0];
    for (let run = 0; run < runs.length; run += 3) {
      const toId = runs[run] - runs[run + 1];
      const end = runs[run + 1] + runs[run + 2];
      let from = runs[run + 1];
      for (; next < edits.length && edits[next] < end; next += 2) {
        const at = edits[next];
        const id = edits[next + 1];
        if (at > from && !passes(from + toId, from + shift, at - from)) return false;
        if (id >= 0 && !passes(id, at + shift, 1)) return false;
        from = id >= 0 ? at : at + 1;
        shift += id >= 0 ? 1 : -1;
      }
      if (from < end && !passes(from + toId, from + shift, end - from)) return false;
    }
    for (; next < edits.length; next += 2) if (!passes(edits[next + 1], edits[next] + shift++, 1)) return false;
    return true;
  }

  /**
   * Whether `held` puts the given values in the same order, or gives them the same numbers. Values that have no number here are
   * passed over. Ids that are in one run of both keep their distances, so one given value speaks for them all.
   */
  agreeWith(held: Numbering, given: GivenValues, needsEquality: boolean): boolean {
    let last = -1;
    return this.everyRun((first, number, length) => {
      const end = first + length;
      for (let id = given.first(first, end); id < end; id = given.first(held.endOfRun(id), end)) {
        const own = held.numberOf(id);
        if (needsEquality ? own - id !== number - first : own < last) return false;
        last = own;
      }
      return true;
    });
  }

  /** As `Numbering.assign` takes them. */
  runs(): Int32Array {
    const runs = new IntList();
    this.everyRun((id, number, length) => {
      runs.push(id);
      runs.push(number);
      runs.push(length);
      return true;
    });
    return runs.view();
  }

  /** Whether each of the values has a number. */
  covers(given: GivenValues): boolean {
    const { gaps, numbers } = this.base;
    const coversRange = (from: number, to: number): boolean => {
      let id = given.first(from, to);
      while (id < to && this.moved.has(id)) id = given.first(id + 1, to);
      return id >= to;
    };
    for (let at = 0; at < gaps.length; at += 2) if (!coversRange(gaps.items[at], gaps.items[at + 1])) return false;
    return coversRange(numbers.length, Number.POSITIVE_INFINITY);
  }
}
