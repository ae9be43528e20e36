import type { NumericType } from "../program.js";

/**
 * With a word size of 64, what gives each word of 64 bits its one int32. The words from 0 up to 2^31 are their own int32s,
 * so ids, counts and branch indexes mean the same at both sizes. No word knows its type, so `as` still changes nothing.
 */
export interface Words {
  /** The halves are int32s. */
  of(high: number, low: number): number;
  high(bits: number): number;
  low(bits: number): number;
}

/** An integer is a bigint exactly if it is no safe integer. So `===` and `<` compare any two of one type. */
export type Numeric = number | bigint;

const HALF = 2 ** 32;
const CANONICAL_NAN_HIGH = 0x7ff80000;
const scratch = new DataView(new ArrayBuffer(8));

export function toNumeric(integer: bigint): Numeric {
  const rounded = Number(integer);
  return Number.isSafeInteger(rounded) ? rounded : integer;
}

export function wordValue(words: Omit<Words, "of">, type: NumericType, bits: number): Numeric {
  if (type === "float") return wordDouble(words, bits);
  if (bits >= 0) return bits;
  const high = type === "number" ? words.high(bits) : words.high(bits) >>> 0;
  const low = words.low(bits) >>> 0;
  const value = high * HALF + low;
  return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low);
}

function wordDouble(words: Omit<Words, "of">, bits: number): number {
  scratch.setInt32(0, words.high(bits));
  scratch.setInt32(4, words.low(bits));
  return scratch.getFloat64(0);
}

/** An integer wraps around. All NaNs get the same word, so that a result never depends on how one arose. */
export function wordBits(words: Pick<Words, "of">, type: NumericType, value: Numeric): number {
  if (type === "float") {
    if (Number.isNaN(value)) return words.of(CANONICAL_NAN_HIGH, 0);
    scratch.setFloat64(0, Number(value));
  } else if (typeof value === "number") return words.of(Math.floor(value / HALF) | 0, value | 0);
  else scratch.setBigInt64(0, value);
  return words.of(scratch.getInt32(0), scratch.getInt32(4));
}

/** The sum of two integers, signed or not, which wraps around. */
export function addWords(words: Words, a: number, b: number): number {
  const low = (words.low(a) >>> 0) + (words.low(b) >>> 0);
  return words.of((words.high(a) + words.high(b) + (low >= HALF ? 1 : 0)) | 0, low | 0);
}

/** As `addWords`, but no partial sum is interned. */
export function sumOfWords(words: Words, values: ArrayLike<number>): number {
  let [high, low] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    low += words.low(values[i]) >>> 0;
    high = (high + words.high(values[i]) + (low >= HALF ? 1 : 0)) | 0;
    low >>>= 0;
  }
  return words.of(high, low | 0);
}

/** Doubles are added in ascending order, since rounding would otherwise make the sum depend on the order of the rows. */
export function sumOfDoubles(values: Float64Array): number {
  return values.toSorted().reduce((sum, value) => sum + value, 0);
}

export function compareWords(words: Omit<Words, "of">, type: NumericType, a: number, b: number): number {
  if ((a | b) >= 0) return a - b;
  const aHigh = words.high(a);
  const bHigh = words.high(b);
  const order = aHigh === bHigh ? (words.low(a) >>> 0) - (words.low(b) >>> 0) : aHigh - bHigh;
  if (type === "unsigned") return (aHigh ^ bHigh) < 0 ? -order : order;
  return type === "float" && (aHigh & bHigh) < 0 ? 0 - order : order;
}

/** The least and the greatest integer of a type. */
export function integerRange(type: "number" | "unsigned", wordSize: 32 | 64): readonly [Numeric, Numeric] {
  return RANGES[wordSize][type];
}

const RANGES = {
  32: { number: [-(2 ** 31), 2 ** 31 - 1], unsigned: [0, 2 ** 32 - 1] },
  64: { number: [-(2n ** 63n), 2n ** 63n - 1n], unsigned: [0, 2n ** 64n - 1n] },
} as const;

export function isInRange(type: "number" | "unsigned", wordSize: 32 | 64, value: Numeric): boolean {
  const range = RANGES[wordSize][type];
  return value >= range[0] && value <= range[1];
}

/** Of decimal digits, or those after `0x` or `0b`. What is far too large for any type may come out rounded. */
export function integerOfDigits(digits: string, isNegative: boolean): Numeric {
  const rounded = Number(digits);
  if (Number.isSafeInteger(rounded) || rounded > 2 ** 65) return isNegative ? 0 - rounded : rounded;
  return isNegative ? -BigInt(digits) : BigInt(digits);
}
