import type { Compiled } from "../compile.js";
import { type NameKind, namesIn } from "../syntax/names.js";
import type { Clause } from "../syntax/tree.js";
import type { ChangeList } from "./change-list.js";
import { type Declaration, declarationText, typesNamedBy } from "./declaration-text.js";
import { diffClauses, mergeClauses, type Side } from "./diff-clauses.js";
import type { DeclarationDiff } from "./diff-declarations.js";
import { findEdits } from "./edits.js";
import { asFormer } from "./former.js";
import { causesOfSubstitution, keyClauses } from "./order.js";

export type Sides = Readonly<Record<Side, Compiled>>;

/** A clause of the mix. One that is not always in force has a guard, which holds while `change` is as on `side`. */
export interface MixedClause {
  readonly clause: Clause;
  readonly guard?: { readonly change: number; readonly side: Side };
}

export interface ListedChanges {
  readonly clauses: MixedClause[];
  /** The changes by which a name comes to mean something else. */
  causesOf(kind: NameKind, name: string): readonly number[];
}

const SIDES = ["before", "after"] as const;

/** Enters the changed clauses and declarations in `list`, and ties each clause to its other version and to the declarations that it needs. */
export function listChanges(sides: Sides, diff: DeclarationDiff, list: ChangeList): ListedChanges {
  const compiled = SIDES.map((side) => sides[side]);
  const [old, current] = keyClauses(compiled);
  const clauseDiff = diffClauses(old, current);
  const changed = [old, current].map((own) =>
    own.flatMap(({ key, clause }) => (clauseDiff.kept.has(key) ? [] : [clause])),
  );
  const causes = new Map<string, number[]>();
  const declarations = changedDeclarations(sides, diff);
  for (const [at, side] of SIDES.entries()) {
    for (const [key, { texts }] of declarations) {
      const own = texts[side];
      causes.set(key, [...(causes.get(key) ?? []), ...(own ? [list.add(side, own)] : [])]);
    }
    for (const clause of changed[at]) list.add(side, clause);
  }
  const causesOf = (key: string): number[] => {
    const keys = new Set([key]);
    for (const each of keys) for (const need of declarations.get(each)?.needs ?? []) keys.add(need);
    return [...keys].flatMap((each) => causes.get(each) ?? []);
  };
  for (const [key, own] of causes) if (own.length > 0) list.tie(own, `the declaration of ${key.split(" ")[1]}`);
  for (const key of declarations.keys()) list.tie(causesOf(key));

  const needs = (clause: Clause): number[] =>
    namesIn(clause).flatMap(([kind, name]) =>
      kind === "relation" && diff.requalified.has(name) ? [] : causesOf(`${kind} ${name}`),
    );
  const edits = findEdits(compiled, clauseDiff, (clause) => needs(clause).length > 0);
  for (const [was, is] of edits) list.edit(list.add("before", was), list.add("after", is), is.heads[0].name);
  const { pairs, slots } = mergeClauses(clauseDiff, (clause) => edits.get(clause));
  for (const [clause, slot] of slots) list.place(list.add("before", clause), slot);

  const lone = SIDES.flatMap((side, at) => changed[at].map((it) => [list.add(side, it), it] as const));
  const needed = new Map<number, number[]>();
  for (const [change, clause] of lone) needed.set(change, [...(needed.get(change) ?? []), ...needs(clause)]);
  for (const [change, declared] of needed) {
    list.tie([change, ...declared]);
    if (declared.length > 0 && !list.isEdited(change)) list.followers.add(change);
  }
  // The mix substitutes a relation or does not, so no part of the changes may take away every cause of that.
  const changeOf = new Map(lone.map(([change, clause]) => [clause, change]));
  const keptClauses = new Set(pairs.flatMap(({ before, after }) => (before && after ? [before, after] : [])));
  for (const [name, clauses] of causesOfSubstitution(compiled)) {
    const own = new Set<Clause | undefined>(clauses);
    if (clauses.some((clause) => keptClauses.has(clause) || own.has(edits.get(clause)))) continue;
    const changes = clauses.flatMap((clause) => changeOf.get(clause) ?? []);
    list.tie(changes, `the rules of ${name}`);
    for (const change of changes) list.followers.delete(change);
  }
  const clauses = pairs.flatMap((pair): MixedClause[] => {
    const kept = pair.before && pair.after && needs(pair.after);
    if (pair.after && kept?.length === 0) return [{ clause: pair.after }];
    if (kept) list.tie(kept);
    return SIDES.flatMap((side) => {
      const clause = pair[side];
      if (clause === undefined) return [];
      const tied = kept ?? [list.add(side, clause)];
      const own = list.guarded(side === "before" ? asFormer(clause, diff.former) : clause, tied, side);
      const follows = list.followers.has(tied[0]) ? needed.get(tied[0]) : undefined;
      return [{ clause: follows ? list.guarded(own, follows, side) : own, guard: { change: tied[0], side } }];
    });
  });
  return { clauses, causesOf: (kind, name) => causesOf(`${kind} ${name}`) };
}

interface ChangedDeclaration {
  /** None if it reads as before, and only means something else, or if only one side has it. */
  readonly texts: Partial<Record<Side, { readonly text: string; readonly position: Clause["position"] }>>;
  /** The keys of the declarations that it takes a part of its meaning from. */
  readonly needs: readonly string[];
}

/** By kind and name, the declarations that differ or that only one side has, and the branches of such types. */
function changedDeclarations(sides: Sides, { former, requalified }: DeclarationDiff): Map<string, ChangedDeclaration> {
  const declared = new Map<string, Partial<Record<Side, Declaration>>>();
  for (const side of SIDES) {
    for (const statement of sides[side].statements) {
      if (!("name" in statement)) continue;
      const key = `${statement.kind} ${statement.name.text}`;
      declared.set(key, { ...declared.get(key), [side]: statement });
    }
  }
  const changed = new Map<string, ChangedDeclaration>();
  const ownersOf = (branch: string): string[] =>
    SIDES.flatMap((side) => sides[side].declarations.types.branches.get(branch)?.type.name ?? []);
  const clashing = new Set([...former.branch].map(ownersOf).flatMap((owners) => (owners.length > 1 ? owners : [])));
  for (const [key, pair] of declared) {
    const statements = SIDES.flatMap((side) => pair[side] ?? []);
    const [{ kind, name }] = statements;
    const isBoth = statements.length === 2;
    const isRequalified = kind === "relation" && requalified.has(name.text);
    const hasClash = kind === "type" && clashing.has(name.text);
    if (isBoth && !former[kind].has(name.text) && !isRequalified && !hasClash) continue;
    const types = isRequalified ? [] : statements.flatMap(typesNamedBy);
    const texts: ChangedDeclaration["texts"] = {};
    for (const side of SIDES) {
      const own = pair[side];
      if (own) texts[side] = { text: declarationText(own, sides[side]), position: own.name.position };
    }
    const isInherited = texts.before?.text === texts.after?.text && types.some((type) => former.type.has(type));
    const isListed = (isBoth || hasClash) && !isInherited;
    changed.set(key, { texts: isListed ? texts : {}, needs: types.map((type) => `type ${type}`) });
  }
  const branches = SIDES.flatMap((side) => [...sides[side].declarations.types.branches.keys()]);
  for (const branch of branches)
    changed.set(`branch ${branch}`, { texts: {}, needs: ownersOf(branch).map((type) => `type ${type}`) });
  return changed;
}
