import type { Export, Import, NumberingHandle } from "./handle.js";
import { growInts, sharedInts } from "./memory.js";

/**
 * What `ord` gives for the ids of symbols or records, where that is not the id itself. It is a permutation of the ids
 * below `size` and leaves all others as they are, so it stays one to one however many more are interned.
 */
export class Numbering {
  private size = 0;
  private numbers = sharedInts(0);
  private ids = sharedInts(0);

  numberOf(id: number): number {
    return id >>> 0 < this.size ? this.numbers[id] : id;
  }

  idOf(number: number): number {
    return number >>> 0 < this.size ? this.ids[number] : number;
  }

  /** `given` has distinct numbers by id. The ids for which it has -1 get the numbers that are left, in order. */
  assign(given: Int32Array): void {
    let size = given.length;
    for (let id = 0; id < given.length; id++) size = Math.max(size, given[id] + 1);
    if (size > this.numbers.length) [this.numbers, this.ids] = [growInts(this.numbers, size), growInts(this.ids, size)];
    const { numbers, ids } = this;
    ids.fill(-1);
    for (let id = 0; id < given.length; id++) if (given[id] >= 0) ids[given[id]] = id;
    for (let id = 0, free = 0; id < size; id++) {
      if (id < given.length && given[id] >= 0) numbers[id] = given[id];
      else {
        while (ids[free] >= 0) free++;
        ids[free] = id;
        numbers[id] = free;
      }
    }
    this.size = size;
  }

  export(name: Export): NumberingHandle {
    return { size: this.size, numbers: name(this.numbers), ids: name(this.ids) };
  }

  static import({ size, numbers, ids }: NumberingHandle, open: Import): Numbering {
    return Object.assign(new Numbering(), { size, numbers: open.ints(numbers), ids: open.ints(ids) });
  }
}
