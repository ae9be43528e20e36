import type { Branch, Program, RelationId, ValueType } from "@backout/datalog/model";
import { didYouMean } from "@backout/datalog/text";
import { Misfit, quoted } from "./misfit.js";

const idsByProgram = new WeakMap<Program, ReadonlyMap<string, RelationId>>();

/** The relations that a user can name. Of two with one name, the new program's. */
export function relationsByName(program: Program): ReadonlyMap<string, RelationId> {
  let ids = idsByProgram.get(program);
  if (ids === undefined) {
    const named = new Map<string, RelationId>();
    for (const [id, { name, hidden }] of program.relations.entries())
      if (!hidden && !named.has(name)) named.set(name, id);
    ids = named;
    idsByProgram.set(program, ids);
  }
  return ids;
}

/** For a name that stands alone, as in a flag. Throws an `InputError`. */
export function relationNamed(program: Program, name: string): RelationId {
  const id = relationsByName(program).get(name);
  if (id === undefined) throw unknownRelation(program, name).at(undefined);
  return id;
}

/** Why `name` is not among `relationsByName`. */
export function unknownRelation(program: Program, name: string): Misfit {
  if (program.relations.some((relation) => relation.name === `${name}@inline`)) {
    return new Misfit(
      `${name} is inline and has no tuples of its own, since its rules are grounded only where it is used`,
      "Name a relation that uses it.",
    );
  }
  const mend = /[\s,(]/.test(name.trim())
    ? "Give the name of one relation, with nothing after it."
    : didYouMean(name.trim(), relationsByName(program).keys());
  return new Misfit(
    `the program has no relation ${quoted(name)}`,
    mend ?? "Use the name of a .decl, with its component: comp.name.",
  );
}

export function branchNamed(type: ValueType & { kind: "adt" }, name: string): number {
  const index = type.branches.findIndex((branch) => branch.name === name);
  if (index >= 0) return index;
  const names = type.branches.map((branch: Branch) => branch.name);
  const mend = didYouMean(name, names) ?? `Its branches are ${names.join(", ")}.`;
  throw new Misfit(`the type ${type.name} has no branch ${quoted(name)}`, mend);
}
