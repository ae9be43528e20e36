import type { StateBits } from "./state.js";

/** Passes over a relation's state bytes, four at a time. `Relation` says what each does. */

const EVERY_BYTE = 0x01010101;

export function countIn(words: Int32Array, state: StateBits): number {
  const shift = 31 - Math.clz32(state);
  let count = 0;
  for (let i = 0; i < words.length; i++) count += Math.imul((words[i] >>> shift) & EVERY_BYTE, EVERY_BYTE) >>> 24;
  return count;
}

export function rowsIn(words: Int32Array, size: number, state: StateBits, without: StateBits): Int32Array {
  const [bits, wanted] = [Math.imul(state | without, EVERY_BYTE), Math.imul(state, EVERY_BYTE)];
  let most = 0;
  for (let i = 0; i < words.length; i++) most += Math.imul(zeroBytes((words[i] & bits) ^ wanted), EVERY_BYTE) >>> 24;
  const rows = new Int32Array(most);
  let count = 0;
  for (let i = 0; count < most; i++) {
    for (let found = zeroBytes((words[i] & bits) ^ wanted); found !== 0; found &= found - 1)
      rows[count++] = 4 * i + ((31 - Math.clz32(found & -found)) >> 3);
  }
  // The bytes past the last row match where no state is asked for.
  while (count > 0 && rows[count - 1] >= size) count--;
  return count < most ? rows.slice(0, count) : rows;
}

export function copyIn(words: Int32Array, from: StateBits, to: StateBits): void {
  const shift = 31 - Math.clz32(from);
  const kept = ~Math.imul(to, EVERY_BYTE);
  for (let i = 0; i < words.length; i++)
    words[i] = (words[i] & kept) | Math.imul((words[i] >>> shift) & EVERY_BYTE, to);
}

export function clearIn(words: Int32Array, states: StateBits, within: StateBits): void {
  const [shift, spared] = within === 0 ? [0, 0] : [31 - Math.clz32(within), EVERY_BYTE];
  const others = ~Math.imul(states, EVERY_BYTE);
  for (let i = 0; i < words.length; i++) words[i] &= others | Math.imul((words[i] >>> shift) & spared, states);
}

/** The lowest bit of each byte that is 0. */
function zeroBytes(word: number): number {
  return (~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >>> 7) & EVERY_BYTE;
}
