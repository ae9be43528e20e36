/** "Did you mean …?" for the nearest of `known`, if one is near enough to be a slip. Qualifiers may be left out. */
export function didYouMean(name: string, known: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bound = Math.min(3, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of known) {
    if (candidate === name) continue;
    const whole = candidate.toLowerCase();
    const last = whole.slice(whole.lastIndexOf(".") + 1);
    const distance = Math.min(
      editDistance(wanted, whole, bound),
      last === whole ? bound : editDistance(wanted, last, bound) + 0.5,
    );
    if (distance < bound) [best, bound] = [candidate, distance];
  }
  return best === undefined ? undefined : `Did you mean ${best}?`;
}

const LONGEST_COMPARED = 200;

/** Insertions, removals, replacements and swaps of neighbours. Any result from `bound` up means "too far". */
export function editDistance(a: string, b: string, bound: number): number {
  if (Math.abs(a.length - b.length) >= bound || a.length > LONGEST_COMPARED) return bound;
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    if (Math.min(...row) >= bound) return bound;
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
