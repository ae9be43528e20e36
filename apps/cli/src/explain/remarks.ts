import { basename } from "node:path";
import type { Explanation, ExplanationNode } from "@backout/core";
import { placeText } from "../answer/positions.js";
import { printable } from "../terminal.js";

export type Effect = "inserted" | "removed" | "none";

const FOLDS: Readonly<Record<NonNullable<ExplanationNode["folded"]>, string>> = {
  untouched: "untouched …",
  depth: "…",
  far: "farther …",
  budget: "not followed …",
  cycle: "as above",
};

/** Whether a node's child is one at which it fails. */
export function failsAt({ kind, children, failures = 1 }: ExplanationNode, child: number): boolean {
  return kind === "attempt" && child >= children.length - failures;
}

/** Whether it is one version of an edited rule, which has the other below it. */
export function isEdited({ kind, children }: ExplanationNode): boolean {
  return kind === "rule" && children.length > 0;
}

export function effectOn({ kind, before, after }: ExplanationNode): Effect {
  return before === after || kind === "rival" ? "none" : after ? "inserted" : "removed";
}

/** `FILE:LINE` for each rule, without the folder unless two files have one name. */
export function placesOf({ rules }: Explanation): string[] {
  const files = new Set(rules.map(({ position }) => position.file));
  const isClear = new Set([...files].map((file) => basename(file))).size === files.size;
  return rules.map(({ position: { file, line } }) => printable(`${isClear ? basename(file) : file}:${line}`));
}

/** What there is to say of a node besides its text, its place and its children. */
export function remarksOn(node: ExplanationNode): string[] {
  const { kind, change, isFact, folded, note } = node;
  const effect = effectOn(node);
  const remarks: string[] = [];
  if (isEdited(node)) remarks.push("edited rule");
  else if (change !== undefined)
    remarks.push(`${effect === "none" ? "changed" : effect} ${kind === "rule" ? "rule" : "fact"}`);
  else if (isFact) remarks.push("fact");
  if (node.position !== undefined) remarks.push(printable(placeText(node.position)));
  if (kind === "negation" && effect !== "none") remarks.push(effect === "inserted" ? "holds now" : "fails now");
  if (note !== undefined) remarks.push(printable(note));
  if (node.mayNotBeLowest) remarks.push("a lower proof may exist; --lowest tells");
  if (folded !== undefined) remarks.push(FOLDS[folded]);
  return remarks;
}
