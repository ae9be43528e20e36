const MAX_SUGGESTIONS = 3;
const LONGEST_COMPARED = 200;

/** Suggests the known names that are nearest to `name`, whatever their case: in full, or by their `essence`. */
export function didYouMean(
  name: string,
  known: Iterable<string>,
  essence: (name: string) => string = unqualified,
): string | undefined {
  const wanted = name.toLowerCase();
  const allowed = Math.min(3, Math.floor((essence(wanted).length + 1) / 3));
  const scored = [...known]
    .filter((candidate) => candidate !== name)
    .map((candidate) => {
      const lower = candidate.toLowerCase();
      const whole = editDistance(wanted, lower, allowed + 1);
      return { candidate, distance: Math.min(whole, editDistance(essence(wanted), essence(lower), allowed + 1)) };
    });
  const least = scored.reduce((best, { distance }) => Math.min(best, distance), allowed);
  const nearest = scored.filter(({ distance }) => distance === least).slice(0, MAX_SUGGESTIONS);
  return nearest.length === 0 ? undefined : `Did you mean ${nearest.map(({ candidate }) => candidate).join(" or ")}?`;
}

function unqualified(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

/** Insertions, removals, replacements and swaps of neighbours. Any result from `bound` up means "too far". */
function editDistance(a: string, b: string, bound: number): number {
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
