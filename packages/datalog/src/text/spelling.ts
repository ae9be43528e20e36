const MAX_SUGGESTIONS = 3;
const LONGEST_COMPARED = 200;

/** Suggests the `nearestNames`. */
export function didYouMean(...search: Parameters<typeof nearestNames>): string | undefined {
  const nearest = nearestNames(...search);
  return nearest.length === 0 ? undefined : `Did you mean ${nearest.join(" or ")}?`;
}

/** The known names that are nearest to `name`, whatever their case: in full, or by their `essence`. */
export function nearestNames(
  name: string,
  known: Iterable<string>,
  essence: (name: string) => string = unqualified,
): string[] {
  const wanted = name.toLowerCase();
  const core = essence(wanted);
  let least = Math.min(3, Math.floor((core.length + 1) / 3));
  let nearest: string[] = [];
  for (const candidate of known) {
    if (candidate === name) continue;
    const lower = candidate.toLowerCase();
    const whole = editDistance(wanted, lower, least + 1);
    const isWhole = core === wanted && essence(lower) === lower;
    const distance = isWhole ? whole : Math.min(whole, editDistance(core, essence(lower), least + 1));
    if (distance < least) [least, nearest] = [distance, []];
    if (distance === least && nearest.length < MAX_SUGGESTIONS) nearest.push(candidate);
  }
  return nearest;
}

function unqualified(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

/** Insertions, removals, replacements and swaps of neighbours. Any result from `bound` up means "too far". */
function editDistance(first: string, second: string, bound: number): number {
  if (Math.abs(first.length - second.length) >= bound) return bound;
  const [a, b] = withoutCommonEnds(first, second);
  if (a.length > LONGEST_COMPARED) return bound;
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

/** Long symbols mostly differ in a short stretch. */
function withoutCommonEnds(a: string, b: string): [string, string] {
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shorter && a[head] === b[head]) head++;
  while (head + tail < shorter && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return [a.slice(head, a.length - tail), b.slice(head, b.length - tail)];
}
