import { usesCounter } from "../inlining/check.js";
import { allLiterals } from "../lowering/variables.js";
import type { RelationId, Rule } from "../program.js";
import { inCounterOrder } from "./counter.js";
import { stronglyConnected } from "./cycles.js";

export interface Dependencies {
  /** For each relation, those that its rules read. */
  readonly reads: readonly (readonly RelationId[])[];
  /** The sets of mutually recursive relations, each after all that it reads. */
  readonly groups: readonly (readonly RelationId[])[];
  readonly groupOf: Int32Array;
}

export function findDependencies({
  relations,
  rules,
}: {
  readonly relations: readonly { readonly name: string }[];
  readonly rules: readonly Pick<Rule, "head" | "body">[];
}): Dependencies {
  const reads: RelationId[][] = relations.map(() => []);
  for (const { head, body } of rules) {
    for (const literal of allLiterals(body)) if ("relation" in literal) reads[head.relation].push(literal.relation);
  }
  const counting = new Set(rules.filter(usesCounter).map(({ head }) => head.relation));
  const names = relations.map(({ name }) => name);
  const found = stronglyConnected(reads);
  const groups = counting.size > 1 ? inCounterOrder(found, reads, counting, names) : found;
  const groupOf = new Int32Array(relations.length);
  for (const [index, group] of groups.entries()) for (const id of group) groupOf[id] = index;
  return { reads, groups, groupOf };
}
