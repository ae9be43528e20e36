import type { Atom, Literal, RelationDeclaration, RelationId, Rule, VariableId } from "../program.js";
import { someTermWithin } from "../rules.js";
import { FLOAT } from "../typing/hierarchy.js";
import { boundVariables } from "./binding.js";
import { hiddenRelation, variable } from "./draft.js";
import { isAggregate, renameLiteral, scopeOf } from "./variables.js";

/** The literals that find one column of a link. */
interface Side {
  readonly member: VariableId;
  readonly literals: Literal[];
}

/**
 * The rules that take the place of one for the links of an `eqrel`. Where its body has a side for each member, and the two meet only
 * in a key, as in `same(x, y) :- has(x, k), has(y, k)`, it links all pairs of a key. The classes are the same if each member is linked
 * only to the representative of the other side. The relations of those are added to `relations`.
 */
export function throughRepresentatives(rule: Rule, eqrel: RelationId, relations: RelationDeclaration[]): Rule[] {
  const split = sidesOf(rule, relations);
  if (split === undefined) return [rule];
  const { sides, between } = split;
  const key = [...scopeOf(sides[0].literals)].filter((id) => scopeOf(sides[1].literals).has(id));
  const areAlike = shapeOf(sides[0], key) === shapeOf(sides[1], key);
  // Of two members that differ, one is the less. So the representative is linked to all, if the sides have the same one.
  const isHarmless = (it: Literal): boolean =>
    it.kind === "comparison" &&
    it.type !== FLOAT &&
    scopeOf([it]).size === 2 &&
    (it.operator === "!=" || (areAlike && /^[<>]/.test(it.operator)));
  if (!between.every(isHarmless)) return [rule];

  const { plans: _, position, ...written } = rule;
  const made = { ...written, position, text: "" };
  const rules: Rule[] = [{ ...rule, onlyFor: "proving" }];
  for (const { member, literals } of sides) {
    const columns = [...key, member];
    const isNew = !areAlike || member === sides[0].member;
    if (isNew) {
      const { name } = relations[eqrel];
      const count = relations.filter((it) => it.hasRepresentatives && it.name.startsWith(`${name}@`)).length;
      const attributes = columns.map((id) => rule.variables[id]);
      relations.push({
        ...hiddenRelation(relations[eqrel], `representatives${count}`),
        attributes,
        hasRepresentatives: true,
      });
    }
    const atom: Atom = { kind: "atom", relation: relations.length - 1, terms: columns.map(variable), position };
    if (isNew) rules.push({ ...made, head: atom, body: literals });
    rules.push({ ...made, body: [...rule.body, atom], onlyFor: "deriving" });
  }
  return rules;
}

/**
 * The sides grow from their members in turn. An anchor has a whole class for its key, so they go through one only once nothing else
 * is left. No side may compute a term, since it would do so for bindings that the rule does not have.
 */
function sidesOf(
  { head, body }: Rule,
  relations: readonly RelationDeclaration[],
): { sides: Side[]; between: Literal[] } | undefined {
  const members = [...scopeOf([head])];
  const computes = (it: Literal): boolean => isAggregate(it) || ("operator" in it && it.operator.endsWith("match"));
  if (members.length < 2 || body.some(computes) || someTermWithin(body, (term) => "operands" in term)) return undefined;
  const has = (literal: Literal, ids: readonly VariableId[]): boolean => ids.some((id) => scopeOf([literal]).has(id));
  const between = body.filter((it) => members.every((id) => has(it, [id])));
  let rest = body.filter((it) => !between.includes(it));
  const claimed: Literal[][] = [[], []];
  const anchors = body.flatMap((it) => {
    const anchor = it.kind === "atom" && relations[it.relation].links !== undefined ? it.terms[1] : undefined;
    return anchor?.kind === "variable" ? [anchor.id] : [];
  });
  for (const barred of [anchors, []]) {
    for (let before = -1; rest.length !== before; ) {
      before = rest.length;
      for (const [side, own] of claimed.entries()) {
        const reached = [members[side], ...scopeOf(own)].filter((id) => !barred.includes(id));
        own.push(...rest.filter((it) => has(it, reached)));
        rest = rest.filter((it) => !own.includes(it));
      }
    }
  }
  // A test of the key alone suits both sides, and so does the guard of a changed rule.
  const sides = claimed.map((own, side) => {
    const scope = scopeOf(own);
    return { member: members[side], literals: body.filter((it) => [...scopeOf([it])].every((id) => scope.has(id))) };
  });
  const isGround = ({ member, literals }: Side): boolean =>
    [member, ...scopeOf(literals)].every((id) => boundVariables(literals).has(id));
  return sides.every(isGround) && sides.every(readsRelation) ? { sides, between } : undefined;
}

function readsRelation({ literals }: Side): boolean {
  return literals.some(({ kind }) => kind === "atom");
}

/** The same for two sides that differ only in their own variables' names. */
function shapeOf({ member, literals }: Side, key: readonly VariableId[]): string {
  const order = [...scopeOf(literals, new Set([...key, member]))];
  const renamed = literals.map((it) => renameLiteral(it, (id) => order.indexOf(id)));
  return JSON.stringify(renamed, (name, value) => (name === "position" || name === "written" ? undefined : value));
}
