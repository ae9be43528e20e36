import type { Explanation, ExplanationNode } from "@backout/core";
import { counted } from "../output/wording.js";
import { printable } from "../terminal.js";
import { type Effect, effectOn, failsAt, placesOf, remarksOn } from "./remarks.js";

const MARKS: Readonly<Record<Effect, string>> = { inserted: "+ ", removed: "- ", none: "" };
const FILLS: Readonly<Record<Effect, string>> = { inserted: "#dafbe1", removed: "#ffebe9", none: "#ffffff" };
const LINE_LENGTH = 100;
/** Graphviz reads no string of more than 16,384 bytes, so a label is a sum of one for each line. */
const LINE = new RegExp(`.{1,${LINE_LENGTH}}`, "gsu");

/** Arrows run from each premise to what it supports, and are dashed into a negation. */
export function* dotLines(explanation: Explanation): Generator<string> {
  const places = placesOf(explanation);
  yield "digraph explanation {";
  yield '  node [shape=box, style="rounded,filled", fontname="Courier", fontsize=10];';
  for (const [index, node] of explanation.nodes.entries()) {
    const { kind, children, change } = node;
    const border = change === undefined ? "" : ", penwidth=2";
    yield `  n${index} [label=${labelOf(node, places)}, fillcolor="${FILLS[effectOn(node)]}"${border}];`;
    for (const [at, child] of children.entries()) {
      const fails = failsAt(node, at);
      const style = fails ? ' [label="fails here", color="#cf222e"]' : kind === "negation" ? " [style=dashed]" : "";
      yield `  n${child} -> n${index}${style};`;
    }
  }
  yield "}";
}

function labelOf(node: ExplanationNode, places: readonly string[]): string {
  const remarks = [
    ...(node.rule === undefined ? [] : [places[node.rule]]),
    ...remarksOn(node),
    ...(node.omitted === undefined ? [] : [`and ${counted(node.omitted, "more tuple")}`]),
  ];
  const lines = [MARKS[effectOn(node)] + printable(node.text), remarks.join(", ")].flatMap(
    (text) => text.match(LINE) ?? [],
  );
  // In a label, Graphviz reads backslash escapes and also HTML entities.
  return lines.map((line) => `"${line.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")}\\l"`).join(" + ");
}
