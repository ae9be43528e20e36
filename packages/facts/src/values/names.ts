import { editDistance } from "@backout/datalog/internal";
import type { Branch, Program, RelationId, ValueType } from "@backout/datalog/model";
import { Misfit, quoted } from "./misfit.js";

const MAX_SUGGESTIONS = 3;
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
    : didYouMean(name.trim(), relationsByName(program).keys(), unqualified);
  return new Misfit(
    `the program has no relation ${quoted(name)}`,
    mend ?? "Use the name of a .decl, with its component: comp.name.",
  );
}

export function branchNamed(type: ValueType & { kind: "adt" }, name: string): number {
  const index = type.branches.findIndex((branch) => branch.name === name);
  if (index >= 0) return index;
  const names = type.branches.map((branch: Branch) => branch.name);
  const mend = didYouMean(name, names, unqualified) ?? `Its branches are ${names.join(", ")}.`;
  throw new Misfit(`the type ${type.name} has no branch ${quoted(name)}`, mend);
}

/** Suggests the known names that are nearest to `name`, in full or by their `essence`, whatever their case. */
export function didYouMean(
  name: string,
  known: Iterable<string>,
  essence: (name: string) => string = (whole) => whole,
): string | undefined {
  const wanted = name.toLowerCase();
  const allowed = Math.min(3, Math.floor((essence(wanted).length + 1) / 3));
  const scored = Array.from(known, (candidate) => {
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
