import type { Compiled } from "../compile.js";
import { known } from "../declarations/declare.js";
import { allLiterals } from "../lowering/variables.js";
import type { Attribute, TypeId, ValueType } from "../program.js";
import { hasOrd, someTermWithin } from "../rules.js";
import { namesIn } from "../syntax/names.js";
import { statementsOf } from "../syntax/tree.js";

type Composite = Extract<ValueType, { readonly name: string }>;

/** Which types of the old program are types of the new one. */
export interface TypeMatch {
  /** By the old id, the new one. The primitive types have the same in both. */
  readonly counterparts: ReadonlyMap<TypeId, TypeId>;
  /** The old names that mean something else in the new program, or nothing. */
  readonly former: ReadonlySet<string>;
}

/**
 * A record or an ADT goes on as the one of its name, or as a new one with its layout. An ADT may also gain and lose
 * branches, where nothing can tell their numbers: the mix then has the branches of both.
 */
export function matchTypes(before: Compiled, after: Compiled): TypeMatch {
  const [old, current] = [before.program.types, after.program.types];
  const counterparts = new Map<TypeId, TypeId>();
  for (const [id, type] of old.entries()) {
    if (!("name" in type)) {
      counterparts.set(id, id);
      continue;
    }
    const isRenamed = (other: ValueType): boolean =>
      "name" in other && !before.declarations.types.named.has(other.name) && outline(other) === outline(type);
    const namesake = after.declarations.types.named.get(type.name);
    const counterpart = namesake ? namesake.base : current.findIndex(isRenamed);
    if (counterpart >= 0) counterparts.set(id, counterpart);
  }
  let exposed: Set<TypeId>[] | undefined;
  const isExposed = (id: TypeId, counterpart: TypeId): boolean => {
    exposed ??= [before, after].map(typesWithTellingNumbers);
    return exposed[0].has(id) || exposed[1].has(counterpart);
  };
  const goesOn = (id: TypeId, counterpart: TypeId): boolean => {
    const [was, is] = [old[id], current[counterpart]];
    if (was.kind === "record" && is.kind === "record") return isSameList(was.fields, is.fields, counterparts);
    if (was.kind !== "adt" || is.kind !== "adt") return was.kind === is.kind;
    if (outline(was) !== outline(is) && isExposed(id, counterpart)) return false;
    return was.branches.every(({ name, fields }) => {
      const branch = is.branches.find((other) => other.name === name);
      return branch ? isSameList(fields, branch.fields, counterparts) : !after.declarations.types.branches.has(name);
    });
  };
  for (let size = -1; size !== counterparts.size; ) {
    size = counterparts.size;
    for (const [id, counterpart] of counterparts) if (!goesOn(id, counterpart)) counterparts.delete(id);
  }
  const { named } = before.declarations.types;
  const former = [...named.keys()].filter((name) => {
    const namesake = after.declarations.types.named.get(name);
    return namesake === undefined || counterparts.get(known(named, name).base) !== namesake.base;
  });
  return { counterparts, former: new Set(former) };
}

export function isSameList(
  old: readonly Pick<Attribute, "type">[],
  current: readonly Pick<Attribute, "type">[],
  counterparts: TypeMatch["counterparts"],
): boolean {
  return old.length === current.length && old.every(({ type }, at) => counterparts.get(type) === current[at].type);
}

function outline(type: Composite): string {
  const names = (list: readonly { readonly name: string }[]): string => list.map(({ name }) => name).join();
  return type.kind === "record" ? `[${names(type.fields)}]` : `{${names(type.branches)}}`;
}

/** The types whose int32s a snapshot's facts, a functor, `ord` or a cast may hold or show. */
function typesWithTellingNumbers({ program, statements, declarations }: Compiled): Set<TypeId> {
  const { types, relations, functors } = program;
  const rules = [...program.rules, ...program.subsumptions];
  const isNumbered = rules
    .filter(hasOrd)
    .some(({ body }) =>
      someTermWithin(body, (term) => term.kind === "operation" && term.operator === "ord" && term.type !== "symbol"),
    );
  // What is cast to a record or an ADT may be of any type.
  const hasCast = statementsOf(statements, "clause")
    .flatMap(namesIn)
    .some(([kind, name]) => kind === "type" && "name" in types[known(declarations.types.named, name).base]);
  if (isNumbered || hasCast) return new Set(types.keys());
  const exposed = new Set([
    // A value whose branch is not a constant is there to have that read as a number.
    ...rules.flatMap(({ body, variables }) =>
      allLiterals(body).flatMap((it) => {
        if (it.kind !== "record" || it.fields[0]?.kind === "constant") return [];
        return types[variables[it.record].type].kind === "adt" ? [variables[it.record].type] : [];
      }),
    ),
    ...relations.flatMap(({ inputs, attributes }) => (inputs.length > 0 ? attributes.map(({ type }) => type) : [])),
    ...functors.flatMap(({ parameters, result }) => [...parameters, result]),
  ]);
  for (const id of exposed) {
    const type = types[id];
    if (!("name" in type)) continue;
    for (const field of type.kind === "adt" ? type.branches.flatMap(({ fields }) => fields) : type.fields)
      exposed.add(field.type);
  }
  return exposed;
}
