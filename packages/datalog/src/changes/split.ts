import { known } from "../declarations/declare.js";
import { renameClause } from "../syntax/names.js";
import { type Clause, type FlatStatement, type RelationStatement, statementsOf } from "../syntax/tree.js";
import type { ChangeList } from "./change-list.js";
import type { Conflict } from "./conflicts.js";
import type { Side } from "./diff-clauses.js";
import { isUngrounded } from "./diff-declarations.js";
import { writtenName } from "./former.js";
import type { MixedClause, Sides } from "./list-changes.js";
import { withoutInline } from "./merge-declarations.js";

const SIDES = ["before", "after"] as const;

interface Versions {
  readonly sides: Sides;
  readonly requalified: ReadonlySet<string>;
}

/**
 * Gives each relation of a conflict a hidden copy for each side, `r@before` and `r@after`, declared as that side has it.
 * A copy has the rules that can be in force on its side, and they read the copies of that side. So it is derived as in
 * a plain run, round by round. `r` itself only has the tuples of the copy that is in force, for all others to read.
 *
 * The facts of such an input go to `r@facts`, and its `.input` is left out, to be put back once the mix is compiled.
 */
export function splitConflicts(
  declarations: readonly FlatStatement[],
  clauses: readonly MixedClause[],
  conflicts: readonly Conflict[],
  versions: Versions,
  list: ChangeList,
): FlatStatement[] {
  const conflictOf = new Map(conflicts.flatMap((it) => [...it.relations].map((name) => [name, it] as const)));
  const directives = statementsOf(declarations, "directive");
  const inputs = new Set(directives.flatMap((it) => (it.directive === "input" ? [it.relation.text] : [])));

  const derivations = clauses.flatMap(({ clause, guard }): Clause[] => {
    if (!clause.heads.some(({ name }) => conflictOf.has(name))) return [clause];
    return clause.heads.flatMap((head) => {
      const single = { ...clause, heads: [head] };
      const conflict = conflictOf.get(head.name);
      if (conflict === undefined) return [single];
      const isTied = guard !== undefined && list.leaderOf(guard.change) === list.leaderOf(conflict.changes[0]);
      return (isTied ? [guard.side] : SIDES).map((side) => {
        const copy = renameClause(single, (kind, name) =>
          kind === "relation" && conflict.relations.has(name) ? `${name}@${side}` : name,
        );
        return isTied ? copy : list.guarded(copy, conflict.changes, side);
      });
    });
  });
  const derived = new Set(derivations.flatMap(({ heads }) => heads.map(({ name }) => name)));

  const split = (statement: RelationStatement, { changes }: Conflict): FlatStatement[] => {
    const { text: name } = statement.name;
    const plain = { ...statement, qualifiers: statement.qualifiers.filter((it) => it !== "eqrel"), choices: [] };
    const isInline = SIDES.some((side) => isUngrounded(versions.sides[side], writtenName(name)));
    const copies = SIDES.flatMap((side) => {
      const copy = `${name}@${side}`;
      const [declaration, ...limit] = declarationOn(side, statement, copy, versions);
      // A choice applies to what rules derive, and not to an input that has none.
      const isChosen = derived.has(copy) || declaration.qualifiers.includes("eqrel");
      return [
        isChosen ? declaration : { ...declaration, choices: [] },
        ...limit,
        ...(inputs.has(name) ? [list.guarded(copying(statement, `${name}@facts`, copy), changes, side)] : []),
        list.guarded(copying(statement, copy, name), changes, side),
      ];
    });
    const facts = inputs.has(name) ? [{ ...plain, name: { ...plain.name, text: `${name}@facts` } }] : [];
    return [isInline ? plain : withoutInline(plain), ...facts, ...copies];
  };
  const declared = declarations.flatMap((it) => {
    if (it.kind === "directive")
      return conflictOf.has(it.relation.text) && ["input", "limitsize"].includes(it.directive) ? [] : [it];
    const conflict = it.kind === "relation" && conflictOf.get(it.name.text);
    return conflict ? split(it, conflict) : [it];
  });
  return [...declared, ...derivations];
}

/** The mix's declaration under another name, with the `eqrel`, choice domains and `.limitsize` of one side. */
function declarationOn(
  side: Side,
  statement: RelationStatement,
  text: string,
  { sides, requalified }: Versions,
): [RelationStatement, ...FlatStatement[]] {
  const written = writtenName(statement.name.text);
  const isOld = written !== statement.name.text || (side === "before" && requalified.has(written));
  const own =
    (isOld ? undefined : sides.after.declarations.relations.get(written)) ??
    known(sides.before.declarations.relations, written);
  const name = { ...statement.name, text };
  const { choices, sizeLimit } = own.declaration;
  const declaration: RelationStatement = {
    ...statement,
    name,
    qualifiers: [...statement.qualifiers.filter((it) => it !== "eqrel"), ...(own.eqrel ? ["eqrel"] : [])],
    // An `eqrel` needs one name for both types, where the other side may have two.
    attributes: statement.attributes.map((it) => (own.eqrel ? { ...it, type: statement.attributes[0].type } : it)),
    choices: choices.map((domain) => domain.map((column) => statement.attributes[column].name)),
  };
  if (sizeLimit === undefined) return [declaration];
  return [
    declaration,
    { kind: "directive", directive: "limitsize", relation: name, options: { n: String(sizeLimit) } },
  ];
}

/** A clause without a text, which proofs look through. */
function copying({ attributes, name: { position } }: RelationStatement, from: string, to: string): Clause {
  const operands = attributes.map(({ name }) => ({ kind: "variable", name: `?${name.text}`, position }) as const);
  const [head, body] = [to, from].map(
    (name) => ({ kind: "predicate", name, negated: false, operands, position }) as const,
  );
  return { kind: "clause", heads: [head], body, subsumptive: false, plans: [], text: "", position };
}
