import type { Compiled } from "../compile.js";
import { known } from "../declarations/declare.js";
import { type FlatStatement, type RelationStatement, statementsOf, type TypeStatement } from "../syntax/tree.js";
import { type DeclarationDiff, isUngrounded } from "./diff-declarations.js";
import { asFormer } from "./former.js";

/** The new program's declarations and directives, and those of the old one that the new one lacks. */
export function mergeDeclarations(
  before: Compiled,
  after: Compiled,
  diff: DeclarationDiff,
  separatesInline: boolean,
): FlatStatement[] {
  const keyOf = (statement: FlatStatement): string => {
    if (statement.kind === "directive") return `${statement.directive} ${statement.relation.text}`;
    return "name" in statement ? `${statement.kind} ${statement.name.text}` : statement.kind;
  };
  const settled = (side: Compiled, other: Compiled): FlatStatement[] =>
    side.statements.flatMap((it): FlatStatement[] => {
      if (it.kind !== "relation") return it.kind === "clause" ? [] : [it];
      const name = it.name.text;
      // An inline relation that stands alone means the same without the qualifier, and the other program may break its rules.
      const isInline = [side, other].every(({ declarations }) => declarations.relations.get(name)?.inline ?? true);
      const isOwn = isUngrounded(side, name) || diff.former.relation.has(name);
      return [isOwn || (isInline && !separatesInline) ? it : withoutInline(it)];
    });
  const current = settled(after, before).map((it) =>
    it.kind === "type" ? withOldBranches(it, before, after, diff) : it,
  );
  const present = new Set(current.map(keyOf));
  const dropped = settled(before, after)
    .map((it) => (it.kind === "type" ? oldType(it, before, after, diff) : asFormer(it, diff.former)))
    .filter((it) => it.kind !== "pragma" && !present.has(keyOf(it)));
  return [...current, ...dropped];
}

export function withoutInline(statement: RelationStatement): RelationStatement {
  return { ...statement, qualifiers: [...statement.qualifiers, "no_inline"] };
}

/** A type that goes on under another name is an alias of that. */
function oldType(statement: TypeStatement, before: Compiled, after: Compiled, diff: DeclarationDiff): TypeStatement {
  const old = asFormer(statement, diff.former);
  const counterpart = diff.types.counterparts.get(known(before.declarations.types.named, statement.name.text).base);
  if (counterpart === undefined) return old;
  const type = after.program.types[counterpart];
  return { ...old, definition: { kind: "union", of: [{ ...old.name, text: "name" in type ? type.name : type.kind }] } };
}

function withOldBranches(
  statement: TypeStatement,
  before: Compiled,
  after: Compiled,
  diff: DeclarationDiff,
): TypeStatement {
  const { name, definition } = statement;
  if (definition.kind !== "adt") return statement;
  const { base } = known(after.declarations.types.named, name.text);
  const dropped = statementsOf(before.statements, "type")
    .filter((it) => diff.types.counterparts.get(known(before.declarations.types.named, it.name.text).base) === base)
    .map((it) => asFormer(it, diff.former).definition)
    .flatMap((it) => (it.kind === "adt" ? it.branches : []))
    .filter((branch) => !after.declarations.types.branches.has(branch.name.text));
  return { ...statement, definition: { ...definition, branches: [...definition.branches, ...dropped] } };
}
