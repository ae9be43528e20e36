import type { RelationId } from "@backout/datalog/model";
import type { Store } from "@backout/store";

/**
 * The rows that the workers have found as premises, a bit each in shared memory. Reading them off gives each row once
 * and in order, whichever worker came to it first, and spares this thread a pass over the edges.
 */
export class Marks {
  private readonly words = new Map<RelationId, Int32Array<SharedArrayBuffer>>();

  bufferFor(store: Store, relation: RelationId): SharedArrayBuffer {
    const length = (store.relations[relation].size >>> 5) + 1;
    let words = this.words.get(relation);
    if (words === undefined || words.length < length) {
      words = new Int32Array(new SharedArrayBuffer(4 * (length + (length >>> 3))));
      this.words.set(relation, words);
    }
    return words.buffer;
  }

  /** Clears the marks of these relations, and tells each. */
  drain(relations: Iterable<RelationId>, visit: (relation: RelationId, row: number) => void): void {
    for (const relation of relations) {
      const words = this.words.get(relation) as Int32Array;
      for (let at = 0; at < words.length; at++) {
        let bits = words[at];
        if (bits === 0) continue;
        words[at] = 0;
        for (; bits !== 0; bits &= bits - 1) visit(relation, 32 * at + 31 - Math.clz32(bits & -bits));
      }
    }
  }

  /** For after a failure. */
  clear(): void {
    this.words.clear();
  }
}

/** Marks the premises of an output of kind `premises` that has no aggregate. `marks` is by relation. */
export function markPremises(ints: Int32Array, length: number, marks: readonly Int32Array[]): void {
  for (let at = 0; at < length; ) {
    const end = at + 2 + ints[at + 1];
    for (at += 2; at < end; at += 2) {
      const words = marks[ints[at] >> 1];
      const row = ints[at + 1];
      if (((words[row >>> 5] >>> row) & 1) === 0) Atomics.or(words, row >>> 5, 1 << row);
    }
  }
}
