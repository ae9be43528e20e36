import type { Words } from "@backout/datalog/numbers";
import type { Aggregate } from "./circuit.js";

/** For a word that the aggregate does not list, and which so is none of its results. */
const UNLISTED = -(2 ** 31);

const known = new WeakMap<Int32Array, Words>();

/** What an aggregate's int32s stand for, if its values have 64 bits. */
export function wordsOf({ words: halves }: Aggregate): Words | undefined {
  if (halves === undefined) return undefined;
  const words = known.get(halves) ?? listedWords(halves);
  known.set(halves, words);
  return words;
}

function listedWords(halves: Int32Array): Words {
  const names = new Map<string, number>();
  for (let at = 0; at < halves.length; at += 2) names.set(`${halves[at]} ${halves[at + 1]}`, ~(at / 2));
  return {
    of: (high, low) => (high === 0 && low >= 0 ? low : (names.get(`${high} ${low}`) ?? UNLISTED)),
    high: (bits) => (bits >= 0 ? 0 : halves[2 * ~bits]),
    low: (bits) => (bits >= 0 ? bits : halves[2 * ~bits + 1]),
  };
}
