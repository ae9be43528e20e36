import { keyOf, LIKELIEST, type Ownership, originsOf, type Placed } from "./places.js";

const NO_OWNER: Ownership = () => undefined;
/** A tuple with more paths is tried with the first so many. */
const MOST_OWNERS = 4;

/**
 * Pairs rows before the change with what they have become, one to one, so that a second finding is never excused by the first.
 * A declaration does not say which path a line belongs to, so the ownership that explains the most goes first. Last come the
 * numbers that have stayed as they were, since they may be no lines of these files.
 */
export function pairUp(
  before: readonly Placed[],
  after: readonly Placed[],
  areFactsFresh: boolean,
): Map<number, number> {
  const owners = before.reduce((most, { paths, lines }) => (lines.length > 0 ? Math.max(most, paths.length) : most), 0);
  const others = Array.from(
    { length: owners > 1 ? Math.min(owners, MOST_OWNERS) : 0 },
    (_, nth): Ownership =>
      ({ paths }) =>
        paths[nth],
  );
  const [best, ...rest] = [LIKELIEST, ...others]
    .map((ownership) => ({ ownership, pairs: pairsUnder(ownership, before, after) }))
    .sort((a, b) => b.pairs.length - a.pairs.length);
  const pairs = new Map(best.pairs);
  for (const ownership of [...rest.map((it) => it.ownership), NO_OWNER]) {
    const taken = new Set(pairs.values());
    const isFree = (tuple: Placed): boolean =>
      !taken.has(tuple.row) && !(ownership === NO_OWNER && areFactsFresh && isOnChangedLine(tuple));
    const left = before.filter(({ row }) => !pairs.has(row));
    for (const [from, to] of pairsUnder(ownership, left, after.filter(isFree))) pairs.set(from, to);
  }
  return pairs;
}

export function isOnChangedLine(tuple: Placed): boolean {
  return originsOf(tuple, LIKELIEST).some(({ offset }) => offset !== undefined);
}

/** Within a hunk, a tuple that both states have stays, and the others keep their order. */
function pairsUnder(ownership: Ownership, before: readonly Placed[], after: readonly Placed[]): [number, number][] {
  const [olds, news] = [before, after].map((tuples) => {
    const byKey = new Map<string, number[]>();
    const lineOf = ({ values, lines }: Placed): number => Number(values[lines[0]] ?? 0);
    for (const tuple of tuples.toSorted((a, b) => lineOf(a) - lineOf(b))) {
      const key = keyOf(tuple, ownership);
      if (!byKey.get(key)?.push(tuple.row)) byKey.set(key, [tuple.row]);
    }
    return byKey;
  });
  return [...olds].flatMap(([key, rows]) => {
    const [from, to] = [new Set(rows), new Set(news.get(key))];
    const staying = rows.filter((row) => to.delete(row) && from.delete(row));
    const [sources, targets] = [from, to].map((left) => [...staying, ...left]);
    return sources.slice(0, targets.length).map((row, at): [number, number] => [row, targets[at]]);
  });
}
