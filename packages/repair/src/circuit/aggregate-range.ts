import { bitsToNumber, foldAggregate, type Words, wordValue } from "@backout/datalog/numbers";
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

/** Some lanes that all have one range. */
export type LaneRange = readonly [lanes: number, range: Range];

/** `sure` has, per literal, the lanes in which it is known to hold. */
export function rangesOf(aggregate: Aggregate, sure: Int32Array): LaneRange[] {
  if (isIntegerSum(aggregate)) return integerRanges(aggregate, sure);
  const ranges: LaneRange[] = [];
  for (let left = -1; left !== 0; ) {
    const lane = left & -left;
    let alike = left;
    for (const member of aggregate.members) {
      alike &= sure[member] & lane ? sure[member] : ~sure[member];
      alike &= sure[member ^ 1] & lane ? sure[member ^ 1] : ~sure[member ^ 1];
    }
    ranges.push([alike, listedRange(aggregate, sure, lane)]);
    left &= ~alike;
  }
  return ranges;
}

const LANES = 32;
/** The bounds in lane 0, and for each other lane how it differs from those. Most members are alike in all lanes. */
const [lows, highs] = [new Float64Array(LANES), new Float64Array(LANES)];

function integerRanges({ certain, members, values }: Aggregate, sure: Int32Array): LaneRange[] {
  lows.fill(0);
  highs.fill(0);
  for (let i = 0; i < members.length; i++) {
    const [must, may] = [sure[members[i]], ~sure[members[i] ^ 1]];
    addIn(lows, values[i] < 0 ? may : must, values[i]);
    addIn(highs, values[i] < 0 ? must : may, values[i]);
  }
  const ranges: LaneRange[] = [];
  for (let left = -1; left !== 0; ) {
    const first = 31 - Math.clz32(left & -left);
    const [below, above] = first === 0 ? [0, 0] : [lows[first], highs[first]];
    let alike = 1 << first;
    for (let lane = first + 1; lane < LANES; lane++)
      if (lows[lane] === below && highs[lane] === above) alike |= 1 << lane;
    const [low, high] = [certain[0] + lows[0] + below, certain[0] + highs[0] + above];
    ranges.push([alike, low === high ? { kind: "exact", value: low | 0 } : { kind: "integer", low, high }]);
    left &= ~alike;
  }
  return ranges;
}

function addIn(sums: Float64Array, lanes: number, value: number): void {
  if (lanes & 1) sums[0] += value;
  for (let other = lanes & 1 ? ~lanes : lanes; other !== 0; other &= other - 1)
    sums[31 - Math.clz32(other & -other)] += lanes & 1 ? -value : value;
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
