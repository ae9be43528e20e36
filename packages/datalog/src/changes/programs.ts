import type { Restricted } from "../magic/restrict.js";
import type { Directive, Literal, Program, RelationDeclaration, RelationId, Rule } from "../program.js";
import type { RuleChange } from "./change-list.js";
import type { Side } from "./diff-clauses.js";
import type { Tie } from "./mix.js";

/** A program, or two in one whose changed rules are guarded by facts. */
export interface Programs {
  readonly program: Program;
  readonly guard?: RelationId;
  readonly ruleChanges: readonly RuleChange[];
  readonly ties?: readonly Tie[];
  readonly inputsOnlyBefore: readonly RelationId[];
  readonly inputsOnlyAfter: readonly RelationId[];
  readonly formerInputs?: ReadonlyMap<RelationId, readonly Directive[]>;
  readonly sides?: Readonly<Record<Side, Program>>;
  /** Set where `program` has magic sets. `sides` never do. */
  readonly magic?: Restricted;
}

/** The index of the rule change that a literal, negated or not, is the guard of, if it is one. */
export function guardOf({ guard }: Programs, literal: Literal): number | undefined {
  const isGuard = "relation" in literal && literal.relation === guard;
  return isGuard && literal.terms[0].kind === "constant" ? literal.terms[0].bits : undefined;
}

/** Whether the rule's guards hold once just these rule changes are applied. */
export function isInForce(programs: Programs, { body }: Rule, isApplied: (change: number) => boolean): boolean {
  return body.every((literal) => {
    const change = guardOf(programs, literal);
    if (change === undefined) return true;
    const holds = isApplied(change) === (programs.ruleChanges[change].op === "insert");
    return holds === (literal.kind === "atom");
  });
}

/** The relations of this one's name: itself, or the new program's and then the old one's. */
export function versionsOf({ relations }: Program, id: RelationId): RelationId[] {
  let namesakes = namesakesIn.get(relations);
  if (namesakes === undefined) {
    namesakes = new Map();
    for (const [other, { name }] of relations.entries()) namesakes.set(name, [...(namesakes.get(name) ?? []), other]);
    namesakesIn.set(relations, namesakes);
  }
  return namesakes.get(relations[id].name) ?? [id];
}

const namesakesIn = new WeakMap<Program["relations"], Map<string, RelationId[]>>();

/**
 * `program`, with the same ids, as it reads and writes facts: each input has the signature and the directives that it
 * has on one side. The other side's relation of that name cannot be named, and is no input.
 */
export function programAt(
  program: Program,
  { formerInputs }: Pick<Programs, "formerInputs">,
  sideOf: (input: RelationId) => Side,
): Program {
  const relations = program.relations.map((relation, id): RelationDeclaration => {
    const isBefore = sideOf(id) === "before";
    if (versionsOf(program, id).length > 1 && isBefore !== (relation.isFormer ?? false))
      return { ...relation, hidden: true, inputs: [], factsIn: undefined };
    const inputs = isBefore ? formerInputs?.get(id) : undefined;
    return inputs ? { ...relation, inputs } : relation;
  });
  return relations.every((relation, id) => relation === program.relations[id]) ? program : { ...program, relations };
}
