import type { Compiled } from "../compile.js";
import { known } from "../declarations/declare.js";
import type { FunctorDeclaration } from "../program.js";
import type { Names } from "./former.js";
import { isSameList, matchTypes, type TypeMatch } from "./match-types.js";
import { substitutedIn, substitutedInOrder } from "./order.js";

/** How the declarations of two programs differ. Subtypes and attribute names do not count: no tuple shows them. */
export interface DeclarationDiff {
  readonly types: TypeMatch;
  /** The old program's names that cannot mean in the mix what they mean in the new one. */
  readonly former: Names;
  /** The relations that keep their signature, and are closed, chosen from or cut off in another way. */
  readonly requalified: ReadonlySet<string>;
}

/** With `separatesInline`, each relation that only exists inlined is taken as two. */
export function diffDeclarations(before: Compiled, after: Compiled, separatesInline: boolean): DeclarationDiff {
  const types = matchTypes(before, after);
  const relations = new Set<string>();
  const requalified = new Set<string>();
  // Substituting a relation that stands alone changes no tuple, but it does change the order of derivation.
  const ordering = new Set([before, after].flatMap((side) => [...substitutedInOrder(side)]));
  const substituted = [before, after].map(substitutedIn);
  for (const [name, { declaration }] of before.declarations.relations) {
    const namesake = after.declarations.relations.get(name);
    if (namesake === undefined) {
      if (after.declarations.types.named.has(name)) relations.add(name);
      continue;
    }
    const [was, is] = [before, after].map((side, at) =>
      isUngrounded(side, name) ? "only" : ordering.has(name) && substituted[at].has(name),
    );
    if (was !== is || (was && separatesInline)) relations.add(name);
    else if (!isSameList(declaration.attributes, namesake.declaration.attributes, types.counterparts))
      relations.add(name);
    else if (qualifiersOf(before, name) !== qualifiersOf(after, name)) requalified.add(name);
  }
  const signature = ({ parameters, result }: FunctorDeclaration): { type: number }[] =>
    [...parameters, result].map((type) => ({ type }));
  const functors = [...before.declarations.functors].filter(([name, { declaration }]) => {
    const namesake = after.declarations.functors.get(name)?.declaration;
    return namesake && !isSameList(signature(declaration), signature(namesake), types.counterparts);
  });
  const branches = [...before.declarations.types.branches].filter(([, { type }]) => !types.counterparts.has(type.base));
  const former = {
    relation: relations,
    type: types.former,
    branch: new Set(branches.map(([name]) => name)),
    functor: new Set(functors.map(([name]) => name)),
  };
  return { types, former, requalified };
}

/** Whether the relation is inline, and has no tuples of its own. */
export function isUngrounded({ declarations, program }: Compiled, name: string): boolean {
  const relation = declarations.relations.get(name);
  return relation !== undefined && program.relations[relation.id].hidden;
}

function qualifiersOf({ declarations }: Compiled, name: string): string {
  const { eqrel, declaration } = known(declarations.relations, name);
  const domains = declaration.choices.map((columns) => columns.toSorted().join()).sort();
  return JSON.stringify([eqrel, domains, declaration.sizeLimit]);
}
