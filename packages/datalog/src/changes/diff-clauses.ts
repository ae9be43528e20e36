import type { Clause } from "../syntax/tree.js";
import type { KeyedClause } from "./order.js";
import { commonSubsequence, groupedBy } from "./sequences.js";

export type Side = "before" | "after";

/** A clause of the two programs: as the old one has it, as the new one has it, or both. */
export type ClausePair = Readonly<Partial<Record<Side, Clause>>>;

export interface ClauseDiff {
  readonly old: readonly KeyedClause[];
  readonly current: readonly KeyedClause[];
  /** The keys of the clauses that are no change. */
  readonly kept: ReadonlySet<string>;
  /** The clauses whose order counts, as each program has them. Sequences that share a clause are joined. */
  readonly sequences: readonly (readonly [old: readonly KeyedClause[], current: readonly KeyedClause[]])[];
}

/** Among the new program's clauses, the neighbours that a removed one has in its sequence. */
export interface Slot {
  readonly previous: Clause | undefined;
  readonly next: Clause | undefined;
}

/**
 * Clauses are compared once instantiated, so a new `.init` or `.override` changes the clauses that it adds or drops.
 * Where a sequence has another order, as few clauses as explain that are removed and inserted.
 */
export function diffClauses(old: readonly KeyedClause[], current: readonly KeyedClause[]): ClauseDiff {
  const leaders = new Map<string, string>();
  const leaderOf = (name: string): string => {
    let leader = name;
    for (let next = leaders.get(leader); next !== undefined; next = leaders.get(leader)) leader = next;
    if (leader !== name) leaders.set(name, leader);
    return leader;
  };
  for (const { sequences } of [...old, ...current]) {
    const [first, ...others] = new Set(sequences.map(leaderOf));
    for (const other of others) leaders.set(other, first);
  }
  const [was, is] = [old, current].map((side) =>
    groupedBy(side, ({ sequences }) => (sequences.length > 0 ? leaderOf(sequences[0]) : undefined)),
  );
  const keysOf = (clauses: readonly KeyedClause[] = []): string[] => clauses.map(({ key }) => key);
  const sequences = [...was].flatMap(([name, own]) => (name === undefined ? [] : [[own, is.get(name) ?? []] as const]));
  const unordered = new Set(keysOf(was.get(undefined)));
  const kept = new Set([
    ...keysOf(is.get(undefined)).filter((key) => unordered.has(key)),
    ...sequences.flatMap(([before, after]) => [...commonSubsequence(keysOf(before), keysOf(after))]),
  ]);
  return { old, current, kept, sequences };
}

/**
 * All clauses, in an order that has each sequence as each program has it. A removed clause stands in front of the one
 * that replaces it, if both lie between the same kept ones. Otherwise it stands as early as it can, as in a diff.
 */
export function mergeClauses(
  { old, current, kept, sequences }: ClauseDiff,
  replacementOf: (removed: Clause) => Clause | undefined,
): { pairs: ClausePair[]; slots: Map<Clause, Slot> } {
  const slots = new Map<Clause, Slot>();
  for (const [before, after] of sequences) {
    const placeOf = new Map<Clause | undefined, number>(after.map(({ clause }, at) => [clause, at]));
    const stops = [...after.flatMap(({ key }, at) => (kept.has(key) ? [at] : [])), after.length];
    let [at, stop] = [0, 0];
    for (const { clause, key } of before) {
      if (kept.has(key)) {
        at = stops[stop++] + 1;
        continue;
      }
      const partner = placeOf.get(replacementOf(clause)) ?? -1;
      const isInPlace = at <= partner && partner < stops[stop];
      if (isInPlace) at = partner;
      slots.set(clause, { previous: after[at - 1]?.clause, next: after[at]?.clause });
      if (isInPlace) at++;
    }
  }
  const removed = old.filter(({ key }) => !kept.has(key)).map(({ clause }) => clause);
  const removedBefore = groupedBy(removed, (clause) => slots.get(clause)?.next);
  const inFrontOf = (next: Clause | undefined): ClausePair[] =>
    removedBefore.get(next)?.map((before) => ({ before })) ?? [];
  const oldOf = new Map(old.map(({ key, clause }) => [key, clause]));
  const pairs = current.flatMap(({ key, clause }) => [
    ...inFrontOf(clause),
    { before: kept.has(key) ? oldOf.get(key) : undefined, after: clause },
  ]);
  return { pairs: [...pairs, ...inFrontOf(undefined)], slots };
}
