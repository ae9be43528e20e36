/** A few roundings of a double: 0.1 + 0.2 counts as 0.3. */
const ROUNDING = 2 ** -49;
const LARGEST_DENOMINATOR = 1000;

export interface WholeCosts {
  readonly costs: Float64Array;
  /** What 1 stands for. */
  readonly unit: number;
  /** If not, the costs are rounded down, so that a lower bound on them is one on the true costs. */
  readonly exact: boolean;
}

/** Scales costs to whole numbers of at most `largest`, so that two sums are equal or a whole unit apart. */
export function wholeCosts(costs: readonly number[], largest: number): WholeCosts {
  const distinct = Float64Array.from(new Set(costs.filter((cost) => cost > 0))).sort();
  const least = distinct[0] ?? 1;
  const greatest = distinct.at(-1) ?? 1;
  const units = [
    ...Array.from({ length: LARGEST_DENOMINATOR }, (_, i) => least / (i + 1)),
    ...Array.from({ length: 8 }, (_, i) => 10 ** (Math.floor(Math.log10(least)) - i)),
  ];
  const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) <= value * ROUNDING;
  const unit = units.find((unit) => greatest / unit <= largest && distinct.every((cost) => isWhole(cost / unit)));
  if (unit !== undefined)
    return { costs: Float64Array.from(costs, (cost) => Math.round(cost / unit)), unit, exact: true };
  const step = greatest / largest;
  return { costs: Float64Array.from(costs, (cost) => Math.floor(cost / step)), unit: step, exact: false };
}
