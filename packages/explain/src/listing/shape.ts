import type { ExplanationNode } from "../explanation.js";

/**
 * The node with every key, in one order. Nodes come with a dozen sets of keys, and copying and reading millions of those
 * makes a listing over a third slower.
 */
export function inFullShape(node: ExplanationNode, children: readonly number[] = node.children): ExplanationNode {
  return {
    kind: node.kind,
    text: node.text,
    before: node.before,
    after: node.after,
    children,
    rule: node.rule,
    isFact: node.isFact,
    change: node.change,
    position: node.position,
    failures: node.failures,
    folded: node.folded,
    mayNotBeLowest: node.mayNotBeLowest,
    omitted: node.omitted,
    note: node.note,
  } satisfies Record<keyof ExplanationNode, unknown>;
}

/** Without the keys that have no value, as the nodes of every other explanation are. */
export function inLeastShape(node: ExplanationNode): ExplanationNode {
  const least: Partial<Record<keyof ExplanationNode, unknown>> = {};
  for (const key of Object.keys(node) as (keyof ExplanationNode)[]) if (node[key] !== undefined) least[key] = node[key];
  return least as ExplanationNode;
}
