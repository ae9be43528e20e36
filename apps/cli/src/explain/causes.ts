/** Sums up, a line each, the steps at which the two states part. What led to each of them is in the tree. */

import type { Explanation, ExplanationNode } from "@backout/core";
import type { Terminal } from "../terminal.js";
import { type Effect, effectOn, failsAt, isEdited, placesOf } from "./remarks.js";

/** The places where the old proof itself gave way. */
export function breaksOf(explanation: Explanation, terminal: Terminal): Set<string> {
  const { nodes } = explanation;
  const { shorten } = terminal;
  const editLines = editLinesIn(explanation, terminal);
  const breaks = changedWith(explanation, "removed").flatMap((node) => {
    const { kind, children, change, note = "" } = node;
    const text = (): string => shorten(node.text);
    if (isEdited(node)) return editLines(node);
    if (change !== undefined) return `the ${kind === "rule" ? "rule" : "fact"} ${text()} was removed`;
    if (kind === "negation") return `${text()} fails now`;
    if (kind === "aggregate") return `${text()} changed: ${shorten(note)}`;
    return children.flatMap((it) => (nodes[it].kind === "rival" ? `${text()} is ${shorten(nodes[it].text)}` : []));
  });
  return new Set(breaks);
}

/** The literals of edited rules that kept the new roots out. */
export function openingsOf(explanation: Explanation, terminal: Terminal): Set<string> {
  if (!explanation.nodes.some(isEdited)) return new Set();
  return new Set(changedWith(explanation, "inserted").filter(isEdited).flatMap(editLinesIn(explanation, terminal)));
}

/** The roots with this effect, and the literals of their proofs that share it. */
function changedWith({ nodes, roots }: Explanation, effect: Effect): ExplanationNode[] {
  const isAlike = (index: number): boolean => effectOn(nodes[index]) === effect;
  const reached = new Set(roots.filter(isAlike));
  for (const index of reached)
    if (nodes[index].kind === "tuple")
      for (const child of nodes[index].children) if (isAlike(child)) reached.add(child);
  return Array.from(reached, (index) => nodes[index]);
}

/** Gives the lines for one version of an edited rule. There is none where the other would do as well. */
function editLinesIn(explanation: Explanation, { shorten }: Terminal): (version: ExplanationNode) => string[] {
  const { nodes } = explanation;
  const places = placesOf(explanation);
  return (version) =>
    version.children.flatMap((index) => {
      const other = nodes[index];
      const rule = `the rule at ${places[(other.after ? other : version).rule ?? 0]} was edited`;
      if (other.kind === "rule") return rule;
      const outcome = other.after ? "fails in the new version" : "failed in the old version";
      const failures = other.children.filter((_, at) => failsAt(other, at));
      return failures.map((child) => `${rule}: ${shorten(nodes[child].text)} ${outcome}`);
    });
}
