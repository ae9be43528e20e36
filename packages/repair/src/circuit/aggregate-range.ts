import { wordValue } from "@backout/datalog/internal";
import { bitsToNumber, foldAggregate, type Words } from "@backout/datalog/model";
import { type Aggregate, isIntegerSum, type Result } from "./circuit.js";
import { wordsOf } from "./listed-words.js";

/** What is known of a sum or a mean when some of its members are open. */
export type Range =
  | { readonly kind: "exact"; readonly value: number | undefined }
  /** Bounds on the sum before it wraps around. */
  | { readonly kind: "integer"; readonly low: number; readonly high: number }
  | { readonly kind: "wide"; readonly low: bigint; readonly high: bigint; readonly words: Words }
  | { readonly kind: "float"; readonly low: number; readonly high: number; readonly words: Words | undefined }
  | { readonly kind: "any" };

/**
 * One rounding errs by at most 2^-24 of the magnitude (2^-53 in doubles), or by a denormal. These bounds are generous,
 * which covers the doubles that they are computed in. Past `largest` a sum may overflow.
 */
const FLOATS = { round: Math.fround, relative: 2 ** -21, absolute: 2 ** -140, largest: 1e37 };
const DOUBLES = { round: Number, relative: 2 ** -49, absolute: 2 ** -1060, largest: 1e307 };
/** Past this, the error of a sum may outgrow the bound. */
const MOST_FLOATS = 2 ** 20;

/** How many values a result has beyond its first. */
export function widthOf({ value, last = value }: Result): number {
  return (last - value) >>> 0;
}

/** As `widthOf`, for a sum of 64 bits. */
export function wideWidthOf(words: Words, { value, last = value }: Result): bigint {
  return BigInt.asUintN(64, signedWord(words, last) - signedWord(words, value));
}

export function signedWord(words: Words, bits: number): bigint {
  return BigInt(wordValue(words, "number", bits));
}

/** Only true if every choice of the open members gives the result. */
export function ensures(range: Range, result: Result): boolean {
  if (range.kind === "exact") return allows(range, result);
  if (range.kind === "wide") {
    const { low, high, words } = range;
    return BigInt.asUintN(64, low - signedWord(words, result.value)) + high - low <= wideWidthOf(words, result);
  }
  return range.kind === "integer" && ((range.low - result.value) >>> 0) + range.high - range.low <= widthOf(result);
}

/** Never false for a result that some choice of the open members gives. */
export function allows(range: Range, result: Result): boolean {
  const { value } = result;
  switch (range.kind) {
    case "exact":
      return range.value !== undefined && (range.value - value) >>> 0 <= widthOf(result);
    case "integer":
      return (value - range.low) >>> 0 <= range.high - range.low || (range.low - value) >>> 0 <= widthOf(result);
    case "wide": {
      const { low, high, words } = range;
      const above = signedWord(words, value) - low;
      return BigInt.asUintN(64, above) <= high - low || BigInt.asUintN(64, -above) <= wideWidthOf(words, result);
    }
    case "float": {
      const float = bitsToNumber("float", value, range.words);
      return float >= range.low && float <= range.high;
    }
    case "any":
      return true;
  }
}

/** `sure` has, per literal, the lanes in which it is known to hold; `lane` is one bit. */
export function rangeOf(aggregate: Aggregate, sure: Int32Array, lane: number): Range {
  return isIntegerSum(aggregate) ? integerRange(aggregate, sure, lane) : listedRange(aggregate, sure, lane);
}

function integerRange({ certain, members, values }: Aggregate, sure: Int32Array, lane: number): Range {
  let sum = certain[0];
  let below = 0;
  let above = 0;
  for (let i = 0; i < members.length; i++) {
    if (sure[members[i]] & lane) sum = (sum + values[i]) | 0;
    else if (sure[members[i] ^ 1] & lane) continue;
    else if (values[i] < 0) below += values[i];
    else above += values[i];
  }
  return below === above ? { kind: "exact", value: sum } : { kind: "integer", low: sum + below, high: sum + above };
}

function listedRange(aggregate: Aggregate, sure: Int32Array, lane: number): Range {
  const { operator, type, certain, members, values } = aggregate;
  const words = wordsOf(aggregate);
  const presentBits = [...certain];
  const openBits: number[] = [];
  for (let i = 0; i < members.length; i++) {
    if (sure[members[i]] & lane) presentBits.push(values[i]);
    else if (!(sure[members[i] ^ 1] & lane)) openBits.push(values[i]);
  }
  if (openBits.length === 0) return settledRange(aggregate, presentBits);
  if (words && operator === "sum" && type !== "float") return wideRange(words, presentBits, openBits);
  const { round, relative, absolute, largest } = words ? DOUBLES : FLOATS;
  const present = presentBits.map((bits) => round(bitsToNumber(type, bits, words)));
  const open = openBits.map((bits) => round(bitsToNumber(type, bits, words)));
  const count = present.length + open.length;
  const magnitude = total(present.map(Math.abs)) + total(open.map(Math.abs));
  if (!(magnitude < largest) || count > MOST_FLOATS) return { kind: "any" };
  // A sum has fewer roundings than members, and a mean divides their error by as many.
  const error = magnitude * relative + absolute;
  const sum = total(present);
  if (operator === "sum") {
    const low = sum + total(open.filter((value) => value < 0)) - count * error;
    const high = sum + total(open.filter((value) => value > 0)) + count * error;
    return { kind: "float", low, high, words };
  }
  const low = Math.min(...extremeMeans(sum, present.length, open));
  const high = Math.max(...extremeMeans(sum, present.length, open.toReversed()));
  return { kind: "float", low: low - error, high: high + error, words };
}

/** Of an aggregate whose members have just these values. */
export function settledRange(aggregate: Aggregate, values: readonly number[]): Range {
  const { operator, type } = aggregate;
  const words = wordsOf(aggregate);
  // It may lie inside a result without being a listed word.
  if (words && operator === "sum" && type !== "float") return wideRange(words, values, []);
  return { kind: "exact", value: foldAggregate(operator, type, values, words) };
}

function wideRange(words: Words, present: readonly number[], open: readonly number[]): Range {
  const signed = (bits: number): bigint => signedWord(words, bits);
  let low = present.reduce((sum, bits) => sum + signed(bits), 0n);
  let high = low;
  for (const value of open.map(signed)) {
    if (value < 0) low += value;
    else high += value;
  }
  return { kind: "wide", low, high, words };
}

function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** The least and greatest mean with a prefix of `open`. Of any k open members, the first k move the mean furthest. */
function extremeMeans(presentSum: number, presentCount: number, open: readonly number[]): [number, number] {
  let sum = presentSum;
  let least = presentCount > 0 ? sum / presentCount : open[0];
  let greatest = least;
  open.forEach((value, i) => {
    sum += value;
    least = Math.min(least, sum / (presentCount + i + 1));
    greatest = Math.max(greatest, sum / (presentCount + i + 1));
  });
  return [least, greatest];
}
