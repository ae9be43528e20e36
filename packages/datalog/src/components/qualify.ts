import { Memo } from "../memo.js";
import { namesIn, type Rename, renameStatement } from "../syntax/names.js";
import type { FlatStatement } from "../syntax/tree.js";

export interface Instance {
  /** As in `outer.inner.`; empty for the top level. */
  readonly prefix: string;
  readonly outer: Instance | undefined;
}

/** A statement in an instance, with what its component's parameters stand for there. */
export interface Placed {
  readonly statement: FlatStatement;
  readonly instance: Instance;
  readonly binding: ReadonlyMap<string, string>;
}

type Declared = Readonly<Record<"relation" | "type" | "branch", Set<string>>>;

const qualified = new Memo<FlatStatement>();

/** A name means the declaration in the innermost instance that has one. A name that none has stays as it is. */
export function qualifyNames(placed: readonly Placed[]): FlatStatement[] {
  const declared: Declared = { relation: new Set(), type: new Set(), branch: new Set() };
  for (const { statement, instance, binding } of placed) {
    if (statement.kind === "relation") declared.relation.add(instance.prefix + statement.name.text);
    if (statement.kind !== "type") continue;
    declared.type.add(instance.prefix + (binding.get(statement.name.text) ?? statement.name.text));
    if (statement.definition.kind !== "adt") continue;
    for (const { name } of statement.definition.branches) declared.branch.add(instance.prefix + name.text);
  }
  return placed.map((item) => (item.instance.outer ? qualifyStatement(item, declared) : item.statement));
}

function qualifyStatement({ statement, instance, binding }: Placed, declared: Declared): FlatStatement {
  const qualify: Rename = (kind, name) => {
    for (let scope: Instance | undefined = instance; scope && kind !== "functor"; scope = scope.outer) {
      if (declared[kind].has(scope.prefix + name)) return scope.prefix + name;
    }
    return name;
  };
  if (statement.kind === "functor") return statement;
  // A component's parameter stands for a type in declarations, and not in a clause's casts.
  if (statement.kind === "clause") {
    const names = namesIn(statement).map(([kind, name]) => qualify(kind, name));
    return qualified.of(statement, [instance.prefix, ...names], () => renameStatement(statement, qualify));
  }
  return renameStatement(statement, (kind, name) =>
    qualify(kind, kind === "type" ? (binding.get(name) ?? name) : name),
  );
}
