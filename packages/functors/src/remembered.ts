import type { Functor } from "@backout/evaluator";

const FIRST_SLOTS = 64;
/** Bounds a functor's table at 32 MiB. */
const MOST_INTS = 1 << 23;

/**
 * A functor is pure, so it is called once for the same arguments: rules that run again in an update, or backwards, meet
 * them over and over. A table that has reached its greatest size starts anew.
 */
export function remembered(arity: number, functor: Functor, mostInts = MOST_INTS): Functor {
  // A slot is the hash, which is never 0, the result, and the arguments.
  const width = 2 + arity;
  let mask = FIRST_SLOTS - 1;
  let slots = new Int32Array(FIRST_SLOTS * width);
  let count = 0;

  function freeSlot(hash: number): number {
    let slot = (hash >>> 1) & mask;
    while (slots[slot * width] !== 0) slot = (slot + 1) & mask;
    return slot * width;
  }

  function makeRoom(): void {
    const old = slots;
    if (2 * old.length > mostInts) {
      old.fill(0);
      count = 0;
      return;
    }
    slots = new Int32Array(2 * old.length);
    mask = 2 * mask + 1;
    for (let from = 0; from < old.length; from += width) {
      if (old[from] === 0) continue;
      const to = freeSlot(old[from]);
      for (let i = 0; i < width; i++) slots[to + i] = old[from + i];
    }
  }

  function learn(hash: number, operands: readonly number[]): number {
    const result = functor(operands) | 0;
    if (2 * count > mask) makeRoom();
    const at = freeSlot(hash);
    slots[at] = hash;
    slots[at + 1] = result;
    for (let i = 0; i < arity; i++) slots[at + 2 + i] = operands[i];
    count++;
    return result;
  }

  return (operands) => {
    let hash = 0;
    for (let i = 0; i < arity; i++) {
      hash = Math.imul(hash ^ operands[i], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    hash = Math.imul(hash, 0x7feb352d);
    hash = (hash ^ (hash >>> 16)) | 1;
    for (let slot = (hash >>> 1) & mask; ; slot = (slot + 1) & mask) {
      const at = slot * width;
      if (slots[at] === 0) return learn(hash, operands);
      if (slots[at] !== hash) continue;
      let same = 0;
      while (same < arity && slots[at + 2 + same] === (operands[same] | 0)) same++;
      if (same === arity) return slots[at + 1];
    }
  };
}
