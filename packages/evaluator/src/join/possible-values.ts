import {
  type AggregateOperator,
  bitsToFloat,
  bitsToNumber,
  compareNumbers,
  floatToBits,
  foldAggregate,
  type NumericType,
} from "@backout/datalog/model";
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
): Pausable<number[]> {
  if (operator === "count") return Array.from({ length: uncertain.length + 1 }, (_, more) => certain.length + more);
  if (operator === "min" || operator === "max") {
    if (certain.length === 0) return [...new Set(uncertain)];
    const beats = (a: number, b: number): boolean => compareNumbers(type, a, b) * (operator === "min" ? 1 : -1) < 0;
    const best = certain.reduce((leader, value) => (beats(value, leader) ? value : leader));
    return [best, ...new Set(uncertain.filter((value) => beats(value, best)))];
  }
  if (operator === "mean" || type === "float") return yield* roundedResults(operator, type, certain, uncertain, watch);
  const sums = new Set([foldAggregate("sum", type, certain) ?? 0]);
  for (const value of uncertain) {
    for (const sum of [...sums]) sums.add((sum + value) | 0);
    checkCount(sums.size, operator, uncertain);
    if (watch.tick(sums.size)) yield;
  }
  return [...sums];
}

/** Adds in the order of `foldAggregate`, following each pair of a count and a rounded sum. */
function* roundedResults(
  operator: "sum" | "mean",
  type: NumericType,
  certain: Int32Array,
  uncertain: readonly number[],
  watch: Watch,
): Pausable<number[]> {
  const members = [...certain, ...uncertain]
    .map((bits, at) => ({ value: Math.fround(bitsToNumber(type, bits)), isCertain: at < certain.length }))
    .sort((a, b) => Number(Number.isNaN(a.value)) - Number(Number.isNaN(b.value)) || a.value - b.value || 0);
  const pair = (count: number, sum: number): number => count * 2 ** 32 + (floatToBits(sum) >>> 0);
  const countOf = (state: number): number => Math.floor(state / 2 ** 32);
  let states = new Set([pair(0, 0)]);
  for (const { value, isCertain } of members) {
    const next = new Set(isCertain ? [] : states);
    for (const state of states)
      next.add(pair(operator === "mean" ? countOf(state) + 1 : 0, bitsToFloat(state | 0) + value));
    checkCount(next.size, operator, uncertain);
    states = next;
    if (watch.tick(states.size)) yield;
  }
  if (operator === "sum") return [...states].map((state) => state | 0);
  const filled = [...states].filter((state) => countOf(state) > 0);
  return [...new Set(filled.map((state) => floatToBits(bitsToFloat(state | 0) / countOf(state))))];
}

function checkCount(count: number, operator: AggregateOperator, uncertain: readonly number[]): void {
  if (count <= MAX_VALUES) return;
  throw new UnboundedError(
    `a ${operator} with ${uncertain.length} uncertain members can take over ${MAX_VALUES} values`,
  );
}
