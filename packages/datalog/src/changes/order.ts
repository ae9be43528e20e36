/** Finds where the order of a program's text decides its result. Anywhere else, a reordering is no change. */
import type { Compiled } from "../compile.js";
import { known } from "../declarations/declare.js";
import { hasOrd, someTermWithin, usesAutoinc } from "../rules.js";
import { namesIn, nodesOf } from "../syntax/names.js";
import { type Clause, statementsOf } from "../syntax/tree.js";
import { clauseKey, type KeyOrder } from "./clause-key.js";

/** A clause of one program, as it is compared with those of the other. */
export interface KeyedClause {
  readonly clause: Clause;
  /** Equal for two clauses if one can stand for the other. No two of one program have the same. */
  readonly key: string;
  /** The clauses that share a sequence give another result if they change places. */
  readonly sequences: readonly string[];
}

/** The names of two sequences. Any other is named for a relation. */
const [COUNTER, SYMBOLS] = ["@counter", "@symbols"];

/**
 * The clauses of each program. The order of a relation's clauses counts if it has a choice domain, since the earlier one
 * wins. That of the clauses with `autoinc` counts within a stratum. An inline relation that is substituted in either kind
 * becomes a part of that order. And `ord` shows the order in which the text first has its symbols.
 */
export function keyClauses(sides: readonly Compiled[]): KeyedClause[][] {
  const written = sides.map(({ statements }) => statementsOf(statements, "clause"));
  const clauses = written.flat();
  const counting = new Set(clauses.filter(countsMatches));
  const inlined = new Set(sides.flatMap((side) => [...substitutedIn(side)]));
  const chosen = new Set(
    sides.flatMap(({ declarations }) =>
      [...declarations.relations].flatMap(([name, { declaration }]) => (declaration.choices.length > 0 ? [name] : [])),
    ),
  );
  const choosing = clauses.filter((clause) => !clause.subsumptive && derives(clause, chosen));
  const counted = substitutedInto([...counting], clauses, inlined);
  const ordered = new Set([...chosen, ...counted, ...substitutedInto(choosing, clauses, inlined)]);
  const entangled = new Set(sides.flatMap((side) => namesInStrata(side, (ids) => ids.length > 1)));

  const keyed = written.map((own) => {
    const copies = new Map<string, number>();
    return own.flatMap((clause): KeyedClause[] => {
      const isCounted = counting.has(clause) || derives(clause, counted);
      const order: KeyOrder | undefined = clause.subsumptive ? undefined : { ordered, inlined, isCounted };
      const key = clauseKey(clause, order);
      const copy = copies.get(key) ?? 0;
      copies.set(key, copy + 1);
      // A clause that is written twice counts once, or undoing one copy would undo nothing. Only `autoinc` numbers both.
      if (copy > 0 && !isCounted) return [];
      const sequences = (order ? clause.heads : []).flatMap(({ name }) => [
        ...(ordered.has(name) ? [name] : []),
        ...(counting.has(clause) ? [entangled.has(name) ? COUNTER : name] : []),
      ]);
      return [{ clause, key: `${copy} ${key}`, sequences }];
    });
  });
  return sides.some(numbersSymbols) ? withSymbolOrder(keyed) : keyed;
}

/** The inline relations that are replaced by their rules where they are read. */
export function substitutedIn({ declarations, substituted }: Compiled): Set<string> {
  return new Set([...declarations.relations].flatMap(([name, { id }]) => (substituted.has(id) ? [name] : [])));
}

/** For each relation of `substitutedInOrder`, the clauses of both programs that get it substituted. */
export function causesOfSubstitution(sides: readonly Compiled[]): Map<string, Clause[]> {
  const causes = new Map(
    sides.flatMap((side) => [...substitutedInOrder(side)]).map((name): [string, Clause[]] => [name, []]),
  );
  for (const { statements, declarations, substituted } of sides) {
    for (const clause of statementsOf(statements, "clause")) {
      for (const { name } of clause.heads)
        if (substituted.get(known(declarations.relations, name).id)?.has(clause.position))
          causes.get(name)?.push(clause);
    }
  }
  return causes;
}

/** The relations that a program substitutes in a stratum whose result depends on its order of derivation. */
export function substitutedInOrder(side: Compiled): Set<string> {
  const { relations, rules, subsumptions } = side.program;
  const pruned = new Set([...subsumptions, ...rules.filter(usesAutoinc)].map(({ head }) => head.relation));
  const isOrdered = (id: number): boolean =>
    pruned.has(id) || relations[id].choices.length > 0 || relations[id].sizeLimit !== undefined;
  const ordered = new Set(namesInStrata(side, (ids) => ids.some(isOrdered)));
  const clauses = statementsOf(side.statements, "clause");
  const readers = clauses.filter((clause) => derives(clause, ordered));
  return substitutedInto(readers, clauses, substitutedIn(side));
}

export function countsMatches(clause: Clause): boolean {
  return nodesOf(clause).some((node) => node.kind === "operation" && node.operator === "autoinc");
}

function derives({ heads }: Clause, relations: ReadonlySet<string>): boolean {
  return heads.some(({ name }) => relations.has(name));
}

function namesInStrata({ program }: Compiled, test: (relations: readonly number[]) => boolean): string[] {
  const ids = program.strata.flatMap(({ relations }) => (test(relations) ? relations : []));
  return ids.map((id) => program.relations[id].name.split("@")[0]);
}

/** Those of `inlined` whose rules end up in `readers`, at any depth. */
function substitutedInto(
  readers: readonly Clause[],
  clauses: readonly Clause[],
  inlined: ReadonlySet<string>,
): Set<string> {
  const definitions = new Map([...inlined].map((name): [string, Clause[]] => [name, []]));
  for (const clause of clauses) for (const { name } of clause.heads) definitions.get(name)?.push(clause);
  const readBy = (own: readonly Clause[]): string[] =>
    own.flatMap(namesIn).flatMap(([kind, name]) => (kind === "relation" && inlined.has(name) ? [name] : []));
  const found = new Set(readBy(readers));
  for (const name of found) for (const inner of readBy(definitions.get(name) ?? [])) found.add(inner);
  return found;
}

function numbersSymbols({ program: { rules, subsumptions } }: Compiled): boolean {
  return [...rules, ...subsumptions]
    .filter(hasOrd)
    .some(({ body }) =>
      someTermWithin(body, (term) => term.kind === "operation" && term.operator === "ord" && term.type === "symbol"),
    );
}

/**
 * The clauses in which either program first has some symbol are a sequence, and the order of those symbols counts. A
 * clause that only one program has may come to be the first in a part of the update.
 */
function withSymbolOrder(sides: readonly (readonly KeyedClause[])[]): KeyedClause[][] {
  const symbolsOf = (clause: Clause): string[] => [
    ...new Set(nodesOf(clause).flatMap((node) => (node.kind === "string" ? [node.text] : []))),
  ];
  const introduced = new Map<string, Set<string>>();
  for (const [at, side] of sides.entries()) {
    const seen = new Set<string>();
    const shared = new Set(sides[1 - at].map(({ key }) => key));
    for (const { clause, key } of side) {
      for (const symbol of symbolsOf(clause).filter((it) => !seen.has(it) || !shared.has(key))) {
        seen.add(symbol);
        introduced.set(key, (introduced.get(key) ?? new Set<string>()).add(symbol));
      }
    }
  }
  return sides.map((side) =>
    side.map((keyed) => {
      const { clause, key, sequences } = keyed;
      const own = introduced.get(key);
      if (own === undefined) return keyed;
      const symbols = JSON.stringify(symbolsOf(clause).filter((it) => own.has(it)));
      return { clause, key: key + symbols, sequences: [...sequences, SYMBOLS] };
    }),
  );
}
