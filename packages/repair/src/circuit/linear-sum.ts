import type { Words } from "@backout/datalog/numbers";
import { signedWord, wideWidthOf, widthOf } from "./aggregate-range.js";
import { type Aggregate, isIntegerSum, type Result } from "./circuit.js";
import { wordsOf } from "./listed-words.js";

/** An integer sum as what its members add to the certain ones: some number from `low` to `high`, which does not wrap. */
export interface LinearSum {
  readonly weights: ArrayLike<number>;
  readonly low: number;
  readonly high: number;
  /** Where that number gives the result: from each `from` up to, but without, its `end`. */
  stretchesOf(result: Result): [from: number, end: number][];
}

/** A sum that can wrap around has several stretches for each result. With more spare ones than this it is left free. */
const MOST_SPARE_STRETCHES = 100_000;
/** A row adds up its weights and its thresholds in doubles, where they must stay exact. */
const WIDEST = 2 ** 50;

/** Undefined for an aggregate that rows cannot describe. */
export function linearSumOf(aggregate: Aggregate): LinearSum | undefined {
  if (isIntegerSum(aggregate)) return narrowSum(aggregate);
  const words = wordsOf(aggregate);
  return words && aggregate.operator === "sum" && aggregate.type !== "float" ? wideSum(aggregate, words) : undefined;
}

function narrowSum({ certain, values, results }: Aggregate): LinearSum | undefined {
  const [low, high] = extentOf(Array.from(values));
  if (results.length * Math.floor((high - low) / 2 ** 32) > MOST_SPARE_STRETCHES) return undefined;
  const stretchesOf = (result: Result): [number, number][] => {
    const stretches: [number, number][] = [];
    for (let from = low + ((result.value - certain[0] - low) >>> 0) - 2 ** 32; from <= high; from += 2 ** 32) {
      const end = from + widthOf(result) + 1;
      if (end > low) stretches.push([from, end]);
    }
    return stretches;
  };
  return { weights: values, low, high, stretchesOf };
}

function wideSum({ certain, values }: Aggregate, words: Words): LinearSum | undefined {
  const weights = Array.from(values, (bits) => Number(signedWord(words, bits)));
  const [low, high] = extentOf(weights);
  if (high - low > WIDEST) return undefined;
  const least = certain.reduce((sum, bits) => sum + signedWord(words, bits), BigInt(low));
  const stretchesOf = (result: Result): [number, number][] => {
    const start = BigInt(low) + BigInt.asUintN(64, signedWord(words, result.value) - least);
    // Only what lies far outside is rounded.
    return [start - 2n ** 64n, start]
      .map((from): [number, number] => [Number(from), Number(from + wideWidthOf(words, result) + 1n)])
      .filter(([from, end]) => from <= high && end > low);
  };
  return { weights, low, high, stretchesOf };
}

function extentOf(weights: readonly number[]): [low: number, high: number] {
  return [
    weights.reduce((sum, weight) => sum + Math.min(weight, 0), 0),
    weights.reduce((sum, weight) => sum + Math.max(weight, 0), 0),
  ];
}
