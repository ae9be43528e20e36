import type { AggregateOperator, NumericType } from "../program.js";
import { compareWords, sumOfDoubles, sumOfWords, type Words, wordBits, wordValue } from "./words.js";

const asFloat = new Float32Array(1);
const asInt = new Int32Array(asFloat.buffer);
const CANONICAL_NAN = 0x7fc00000;

/** Rounds to 32 bits. All NaNs get the same bits, so that a result never depends on how one arose. */
export function floatToBits(value: number): number {
  if (Number.isNaN(value)) return CANONICAL_NAN;
  asFloat[0] = value;
  return asInt[0];
}

export function bitsToFloat(bits: number): number {
  asInt[0] = bits;
  return asFloat[0];
}

/** Here and below, `words` are those of a store with a word size of 64. An integer past 2^53 is rounded. */
export function bitsToNumber(type: NumericType, bits: number, words?: Words): number {
  if (words !== undefined) return Number(wordValue(words, type, bits));
  return type === "number" ? bits : type === "unsigned" ? bits >>> 0 : bitsToFloat(bits);
}

/**
 * An aggregate's result from its members' values, all as int32; undefined where it fails. Floats are added in ascending
 * order, since rounding would otherwise make the result depend on the order of the rows.
 */
export function foldAggregate(
  operator: AggregateOperator,
  type: NumericType,
  values: ArrayLike<number>,
  words?: Words,
): number | undefined {
  const count = values.length;
  if (operator === "count") return count;
  if (count === 0) return operator === "sum" ? 0 : undefined;
  if (operator === "min" || operator === "max") {
    const sign = operator === "min" ? 1 : -1;
    let best = values[0];
    for (let i = 1; i < count; i++) if (sign * compareNumbers(type, values[i], best, words) < 0) best = values[i];
    return best;
  }
  if (words !== undefined) {
    if (operator === "sum" && type !== "float") return sumOfWords(words, values);
    const total = sumOfDoubles(Float64Array.from(values, (bits) => bitsToNumber(type, bits, words)));
    return wordBits(words, "float", operator === "sum" ? total : total / count);
  }
  let sum = 0;
  if (operator === "sum" && type !== "float") {
    for (let i = 0; i < count; i++) sum = (sum + values[i]) | 0;
    return sum;
  }
  for (const value of Float32Array.from(values, (bits) => bitsToNumber(type, bits)).sort()) {
    sum = Math.fround(sum + value);
  }
  return floatToBits(operator === "sum" ? sum : sum / count);
}

/** A total order on int32s of one type: -0 comes before 0, and NaN last. */
export function compareNumbers(type: NumericType, a: number, b: number, words?: Words): number {
  if (words !== undefined) return compareWords(words, type, a, b);
  if (type === "float") return (a < 0 ? a ^ 0x7fffffff : a) - (b < 0 ? b ^ 0x7fffffff : b);
  return type === "number" ? a - b : (a >>> 0) - (b >>> 0);
}
