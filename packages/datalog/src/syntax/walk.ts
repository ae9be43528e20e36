import { requireWithin } from "../limits.js";
import type { Position } from "../program.js";
import type { Condition, Expression, ExpressionOf, Formula } from "./tree.js";

export type Node = Expression | Formula;

const NONE: readonly Expression[] = [];

export function operandsOf(node: Node): readonly Expression[] {
  return "operands" in node ? node.operands : NONE;
}

export function childrenOf(node: Node): readonly Node[] {
  if (node.kind === "aggregate") return [...node.operands, ...node.body];
  return "formulas" in node ? node.formulas : operandsOf(node);
}

/** Calls `visit` on `node` and on everything in it, parents first. */
export function walk(node: Node, visit: (node: Node) => void): void {
  visit(node);
  const children = childrenOf(node);
  for (let i = 0; i < children.length; i++) walk(children[i], visit);
}

/** `node` with each direct child replaced by one of the same sort. */
export function mapChildren<N extends Node>(node: N, replace: <Child extends Node>(child: Child) => Child): N {
  if (node.kind === "aggregate") return { ...node, operands: node.operands.map(replace), body: node.body.map(replace) };
  if ("formulas" in node) return { ...node, formulas: node.formulas.map(replace) };
  return "operands" in node ? { ...node, operands: node.operands.map(replace) } : node;
}

/** The occurrences of variables in `nodes`, apart from those inside aggregates. */
export function directVariables(
  nodes: readonly (Expression | Condition)[],
  found: ExpressionOf<"variable">[] = [],
): ExpressionOf<"variable">[] {
  for (const node of nodes) {
    if (node.kind === "variable") found.push(node);
    else if (node.kind !== "aggregate") directVariables(operandsOf(node), found);
  }
  return found;
}

/** Goes level by level, so it is safe on a tree that is too deep to recurse over. */
export function requireWalkable(roots: readonly Node[], position: Position): void {
  let size = 0;
  for (let level = roots, depth = 0; level.length > 0; level = level.flatMap(childrenOf), depth++) {
    size += level.length;
    requireWithin("nesting", depth, position);
    requireWithin("ruleSize", size, position);
  }
}
