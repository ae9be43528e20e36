import { foldAggregate, type Words, wordValue } from "@backout/datalog/numbers";
import type { AggregateGroup } from "@backout/protocol";

/** A group whose values are int32s of a store with a word size of 64, in a form that needs no store. */
export function detachGroup(group: AggregateGroup, words: Words): AggregateGroup {
  if (group.operator === "count") return group;
  return (group.operator === "sum" && group.type !== "float" && asNarrowSum(group, words)) || withWords(group, words);
}

/**
 * However large an integer sum is, the search needs only what its uncertain members add, in units of their greatest
 * common divisor. Where that fits in 32 bits, the sum is as easy as one of 32 bits.
 */
function asNarrowSum(group: AggregateGroup, words: Words): AggregateGroup | undefined {
  const signed = (bits: number): bigint => BigInt(wordValue(words, "number", bits));
  const values = Array.from(group.values, signed);
  const unit = values.reduce(greatestCommonDivisor, 0n) || 1n;
  const low = values.reduce((sum, value) => (value < 0 ? sum + value : sum), 0n);
  const span = values.reduce((sum, value) => (value > 0 ? sum + value : sum), -low);
  if (span >= 2n ** 64n || span / unit >= 2 ** 31) return undefined;
  const least = signed(foldAggregate("sum", "number", group.certain, words) ?? 0) + low;
  const stretches = group.results.map(({ node, value, last = value }) => {
    const above = BigInt.asUintN(64, signed(value) - least);
    return { node, above, end: above + BigInt.asUintN(64, signed(last) - signed(value)) };
  });
  // Such a result starts below the least sum, and reaches it.
  if (stretches.some(({ end }) => end >= 2n ** 64n)) return undefined;
  // A result that is left out is a node without edges, which never holds.
  const results = stretches.flatMap(({ node, above, end }) => {
    const [from, to] = [(above + unit - 1n) / unit, end / unit].map((units) =>
      Math.min(Number(low / unit + units), Number((low + span) / unit)),
    );
    return above <= span && from <= to ? [{ node, value: from, ...(to > from && { last: to }) }] : [];
  });
  const units = Int32Array.from(values, (value) => Number(value / unit));
  return { ...group, type: "number", certain: new Int32Array(), values: units, results };
}

function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  return b === 0n ? (a < 0 ? -a : a) : greatestCommonDivisor(b, a % b);
}

function withWords(group: AggregateGroup, words: Words): AggregateGroup {
  const names = new Map<number, number>();
  const rename = (bits: number): number => {
    if (bits < 0 && !names.has(bits)) names.set(bits, ~names.size);
    return names.get(bits) ?? bits;
  };
  return {
    ...group,
    certain: group.certain.map(rename),
    values: group.values.map(rename),
    results: group.results.map(({ node, value, last }) => ({
      node,
      value: rename(value),
      ...(last !== undefined && { last: rename(last) }),
    })),
    words: Int32Array.from([...names.keys()].flatMap((bits) => [words.high(bits), words.low(bits)])),
  };
}
