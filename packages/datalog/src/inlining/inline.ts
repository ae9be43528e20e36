import { createBudget } from "../limits.js";
import { type Draft, type DraftRule, hiddenRelation } from "../lowering/draft.js";
import { checkGrounded, unboundVariables } from "../lowering/grounding.js";
import { scopeOf } from "../lowering/variables.js";
import type { Position, RelationId, VariableId } from "../program.js";
import type { Report } from "../report.js";
import { checkInlineUses, inInliningOrder } from "./check.js";
import { substitute } from "./substitute.js";

/** For each relation that is substituted, the positions of the clauses that are the cause. One of them is enough. */
export type Substituted = ReadonlyMap<RelationId, ReadonlySet<Position | undefined>>;

/**
 * An inline relation whose rules are grounded alone stays a relation, so faults and proofs can name it. Any other is
 * substituted where it is used, and is left hidden and empty. A product of unrelated atoms is both kept and substituted:
 * it is marked inline because it is too large to compute, and so nothing else may depend on it.
 */
export function inlineRelations(
  draft: Draft,
  marked: readonly RelationId[],
  report: Report,
): Draft & { readonly substituted: Substituted } {
  const substituted = new Map<RelationId, Set<Position | undefined>>();
  if (marked.length === 0) return { ...draft, substituted };
  const inline = new Map<RelationId, DraftRule[]>(marked.map((id) => [id, []]));
  for (const rule of draft.rules) inline.get(rule.head.relation)?.push(rule);
  checkInlineUses(draft, inline, report);
  const order = inInliningOrder(draft, inline, report);
  report.throwErrors();

  const relations = [...draft.relations];
  const spend = createBudget("expansion");
  const definitions = new Map<RelationId, DraftRule[]>();
  const expanded = new Map<DraftRule, DraftRule[]>();
  for (const id of order) {
    const written = inline.get(id) ?? [];
    for (const rule of written) expanded.set(rule, substitute(rule, definitions, relations, spend));
    const rules = written.flatMap((rule) => expanded.get(rule) ?? []);
    const standsAlone = rules.every((rule) => unboundVariables(rule).length === 0);
    const causes = rules.filter((rule) => unboundVariables(rule).length > 0 || isProduct(rule));
    if (causes.length > 0) {
      definitions.set(id, rules);
      substituted.set(id, new Set(causes.map(({ clause }) => clause?.position)));
    }
    if (!standsAlone) relations[id] = hiddenRelation(relations[id], "inline");
  }
  const rules = draft.rules
    .filter(({ head }) => !inline.has(head.relation) || !relations[head.relation].hidden)
    .flatMap((rule) => expanded.get(rule) ?? substitute(rule, definitions, relations, spend));
  for (const rule of rules) if (rule.rewritten) checkGrounded(rule, new Set(), report);
  return { relations, rules, substituted };
}

/** Whether the body's atoms fall into sets that share no variable. */
function isProduct({ body }: DraftRule): boolean {
  const atoms = body.filter(({ kind }) => kind === "atom").map((atom) => scopeOf([atom]));
  const links = body
    .filter(({ kind }) => kind === "atom" || kind === "equality" || kind === "record")
    .map((it) => [...scopeOf([it])]);
  const reached = new Set<VariableId>(atoms.find(({ size }) => size > 0));
  for (const id of reached)
    for (const link of links) if (link.includes(id)) for (const other of link) reached.add(other);
  return atoms.some((ids) => [...ids].some((id) => !reached.has(id)));
}
