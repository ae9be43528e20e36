import type { Clause } from "../syntax/tree.js";
import { clauseKey } from "./clause-key.js";

export type Side = "before" | "after";

/** A clause of the two programs: as the old one has it, as the new one has it, or both. */
export type ClausePair = Readonly<Partial<Record<Side, Clause>>>;

/**
 * Clauses are compared once instantiated, so a new `.init` or `.override` changes the clauses that it adds or drops.
 *
 * The pairs are in an order that has the clauses of a relation of `ordered` as each program has them. One of those that
 * has moved past another is removed and inserted, since the earlier rule wins a choice.
 */
export function diffClauses(
  before: readonly Clause[],
  after: readonly Clause[],
  ordered: ReadonlySet<string>,
): ClausePair[] {
  const [old, current] = [before, after].map(byKey);
  const places = new Map([...old.keys()].map((key, at) => [key, at]));
  const orderedHeads = (clause: Clause): string[] =>
    clause.subsumptive ? [] : clause.heads.map(({ name }) => name).filter((name) => ordered.has(name));
  const reached = new Map<string, number>();
  const kept = new Set<string>();
  for (const [key, clause] of current) {
    const place = places.get(key);
    if (place === undefined || orderedHeads(clause).some((name) => (reached.get(name) ?? -1) > place)) continue;
    kept.add(key);
    for (const name of orderedHeads(clause)) reached.set(name, place);
  }

  // A removed clause goes in front of the next one of its relation that is kept.
  const next = new Map<string, string>();
  const removedBefore = new Map<string | undefined, ClausePair[]>();
  for (const [key, clause] of [...old].reverse()) {
    const heads = orderedHeads(clause);
    if (kept.has(key)) {
      for (const name of heads) next.set(name, key);
      continue;
    }
    const anchor = heads.flatMap((name) => next.get(name) ?? []).at(0);
    if (!removedBefore.has(anchor)) removedBefore.set(anchor, []);
    removedBefore.get(anchor)?.push({ before: clause });
  }
  const removed = (anchor: string | undefined): ClausePair[] => removedBefore.get(anchor)?.toReversed() ?? [];
  const pairs = [...current].flatMap(([key, clause]) => [
    ...removed(key),
    { before: kept.has(key) ? old.get(key) : undefined, after: clause },
  ]);
  return [...pairs, ...removed(undefined)];
}

/** A clause that is written twice counts once, or undoing one copy would undo nothing. */
function byKey(clauses: readonly Clause[]): Map<string, Clause> {
  const keyed = new Map<string, Clause>();
  for (const clause of clauses) {
    const key = clauseKey(clause);
    if (!keyed.has(key)) keyed.set(key, clause);
  }
  return keyed;
}
