import { allLiterals } from "../lowering/variables.js";
import type { RelationId, Rule } from "../program.js";
import { usesAutoinc } from "../rules.js";
import { inCounterOrder } from "./counter.js";
import { stronglyConnected } from "./cycles.js";

export interface Dependencies {
  /** For each relation, those that its rules read. */
  readonly reads: readonly (readonly RelationId[])[];
  /** The strongly connected components: the sets of mutually recursive relations, each after all that it reads. */
  readonly sccs: readonly (readonly RelationId[])[];
  readonly sccOf: Int32Array;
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
  const counting = new Set(rules.filter(usesAutoinc).map(({ head }) => head.relation));
  const names = relations.map(({ name }) => name);
  const found = stronglyConnected(reads);
  const sccs = counting.size > 1 ? inCounterOrder(found, reads, counting, names) : found;
  const sccOf = new Int32Array(relations.length);
  for (const [index, scc] of sccs.entries()) for (const id of scc) sccOf[id] = index;
  return { reads, sccs, sccOf };
}
