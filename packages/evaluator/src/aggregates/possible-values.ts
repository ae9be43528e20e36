import type { AggregateOperator, NumericType } from "@backout/datalog/model";
import {
  addWords,
  bitsToNumber,
  compareNumbers,
  floatToBits,
  foldAggregate,
  type Words,
  wordBits,
} from "@backout/datalog/numbers";
import type { Pausable } from "../limits/pausable.js";
import type { Watch } from "../limits/watch.js";

/** The bounds `must` and `may` cannot be had for this update. The message says why. */
export class UnboundedError extends Error {
  override readonly name = "UnboundedError";
}

/** A sum of n uncertain members can take 2^n values, and each would be a tuple of `may`. */
const MAX_VALUES = 1 << 17;

/** The multiset `all` less the multiset `part`. */
export function withoutEach(all: Int32Array, part: Int32Array): number[] {
  if (all.length === part.length) return [];
  const sortedPart = part.slice().sort();
  const rest: number[] = [];
  let at = 0;
  for (const value of all.slice().sort()) {
    if (at < sortedPart.length && sortedPart[at] === value) at++;
    else rest.push(value);
  }
  return rest;
}

/** Every result that `foldAggregate` gives for all of `certain` with some subset of `uncertain`. */
export function* possibleValues(
  operator: AggregateOperator,
  type: NumericType,
  certain: Int32Array,
  uncertain: readonly number[],
  watch: Watch,
  words?: Words,
): Pausable<number[]> {
  if (operator === "count") return Array.from({ length: uncertain.length + 1 }, (_, more) => certain.length + more);
  if (operator === "min" || operator === "max") {
    if (certain.length === 0) return [...new Set(uncertain)];
    const beats = (a: number, b: number): boolean =>
      compareNumbers(type, a, b, words) * (operator === "min" ? 1 : -1) < 0;
    const best = certain.reduce((leader, value) => (beats(value, leader) ? value : leader));
    return [best, ...new Set(uncertain.filter((value) => beats(value, best)))];
  }
  if (operator === "mean" || type === "float")
    return yield* roundedResults(operator, type, certain, uncertain, watch, words);
  const sums = new Set([foldAggregate("sum", type, certain, words) ?? 0]);
  for (const value of uncertain) {
    for (const sum of [...sums]) sums.add(words ? addWords(words, sum, value) : (sum + value) | 0);
    checkCount(sums.size, operator, uncertain);
    if (watch.tick(sums.size)) yield;
  }
  return [...sums];
}

/** Adds in the order of `foldAggregate`, following the rounded sums for each count of members. */
function* roundedResults(
  operator: "sum" | "mean",
  type: NumericType,
  certain: Int32Array,
  uncertain: readonly number[],
  watch: Watch,
  words: Words | undefined,
): Pausable<number[]> {
  const round = words ? Number : Math.fround;
  const members = [...certain, ...uncertain]
    .map((bits, at) => ({ value: round(bitsToNumber(type, bits, words)), isCertain: at < certain.length }))
    .sort((a, b) => Number(Number.isNaN(a.value)) - Number(Number.isNaN(b.value)) || a.value - b.value || 0);
  // A sum starts at 0, so it is never -0, which a set would not keep.
  let sumsByCount = new Map([[0, new Set([0])]]);
  for (const { value, isCertain } of members) {
    const next = new Map(isCertain ? [] : Array.from(sumsByCount, ([count, sums]) => [count, new Set(sums)]));
    for (const [count, sums] of sumsByCount) {
      const more = operator === "mean" ? count + 1 : 0;
      const longer = next.get(more) ?? new Set<number>();
      for (const sum of sums) longer.add(round(sum + value));
      next.set(more, longer);
    }
    sumsByCount = next;
    const states = [...next.values()].reduce((total, { size }) => total + size, 0);
    checkCount(states, operator, uncertain);
    if (watch.tick(states)) yield;
  }
  const results = [...sumsByCount].flatMap(([count, sums]) =>
    operator === "sum" ? [...sums] : count === 0 ? [] : Array.from(sums, (sum) => sum / count),
  );
  return [...new Set(results.map((value) => (words ? wordBits(words, "float", value) : floatToBits(value))))];
}

function checkCount(count: number, operator: AggregateOperator, uncertain: readonly number[]): void {
  if (count <= MAX_VALUES) return;
  throw new UnboundedError(
    `a ${operator} with ${uncertain.length} uncertain members can take over ${MAX_VALUES} values`,
  );
}
