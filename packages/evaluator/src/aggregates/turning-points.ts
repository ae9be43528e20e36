import type { Test } from "./comparisons.js";

/** `slope * x + offset`, wrapped around to a word. */
export interface Line {
  readonly slope: bigint;
  readonly offset: bigint;
}

/** A steep line wraps around at nearly every step. */
const MOST_WRAPS = 4096;

/**
 * Each `x` above `low` and up to `high` for which a comparison of two lines has another outcome than for `x - 1`.
 * Undefined if the lines wrap around too often.
 */
export function turningPoints(
  { operator, isUnsigned }: Pick<Test, "operator" | "isUnsigned">,
  wordSize: number,
  left: Line,
  right: Line,
  low: bigint,
  high: bigint,
): bigint[] | undefined {
  const least = isUnsigned ? 0n : -(1n << BigInt(wordSize - 1));
  const greatest = least + (1n << BigInt(wordSize)) - 1n;
  const [first, beyond] = [low, high + 1n];
  const slopeOf = ({ slope }: Line): bigint => BigInt.asIntN(wordSize, slope);
  const valueAt = ({ slope, offset }: Line, x: bigint): bigint =>
    least + BigInt.asUintN(wordSize, slope * x + offset - least);
  const gapAt = (x: bigint): bigint => valueAt(left, x) - valueAt(right, x);
  const outcome = (x: bigint): boolean => {
    if (operator === "=" || operator === "!=") return gapAt(x) === 0n;
    return operator === "<" || operator === ">=" ? gapAt(x) < 0n : gapAt(x) > 0n;
  };
  const nextWrap = (line: Line, x: bigint): bigint =>
    slopeOf(line) === 0n
      ? beyond
      : x + 1n + ((slopeOf(line) > 0n ? greatest : least) - valueAt(line, x)) / slopeOf(line);
  const closing = slopeOf(right) - slopeOf(left);
  const points: bigint[] = [];
  for (let from = first, wraps = 0; from < beyond; wraps++) {
    if (wraps > MOST_WRAPS) return undefined;
    const end = [nextWrap(left, from), nextWrap(right, from)].reduce((a, b) => (a < b ? a : b), beyond);
    // Up to `end` the gap is linear, so its sign changes only around its root.
    const root = closing === 0n ? from : from + gapAt(from) / closing;
    for (const x of new Set([from, root, root + 1n]))
      if (x > first && x >= from && x < end && outcome(x) !== outcome(x - 1n)) points.push(x);
    from = end;
  }
  return points;
}
