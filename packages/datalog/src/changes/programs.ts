import type { Literal, Program, RelationId } from "../program.js";
import type { RuleChange } from "./diff-clauses.js";

/** A program, or two in one whose changed rules are guarded by facts. */
export interface Programs {
  readonly program: Program;
  readonly guard?: RelationId;
  readonly ruleChanges: readonly RuleChange[];
  readonly inputsOnlyBefore: readonly RelationId[];
  readonly inputsOnlyAfter: readonly RelationId[];
  readonly sides?: Readonly<Record<"before" | "after", Program>>;
}

/** The index of the rule change that a literal is the guard of, if it is one. */
export function guardOf({ guard }: Programs, literal: Literal): number | undefined {
  const isGuard = literal.kind === "atom" && literal.relation === guard;
  return isGuard && literal.terms[0].kind === "constant" ? literal.terms[0].bits : undefined;
}
