import type { BatchPlace, Explanation, ExplanationNode } from "@backout/core";
import { counted, figure } from "../output/wording.js";
import type { Terminal } from "../terminal.js";
import { breaksOf, openingsOf } from "./causes.js";
import { effectOn, isEdited } from "./remarks.js";
import { Tree } from "./tree.js";

export interface Layout {
  readonly terminal: Terminal;
  readonly hasUpdate: boolean;
  /** The roots are proofs of one tuple. */
  readonly listsProofs: boolean;
}

/** What the end of the text tells of a batch. */
export interface TextSummary {
  readonly roots: number;
  /** Undefined unless all roots vanished. */
  readonly breaks: ReadonlySet<string> | undefined;
  /** Where edited rules let through the roots that are new. */
  readonly openings: ReadonlySet<string>;
  /** Indexes into its rules. */
  readonly applied: ReadonlySet<number>;
  /** Those of them that are a version of an edited rule. */
  readonly versions: ReadonlyMap<number, "old" | "new">;
  readonly legend: readonly string[];
}

export const LEGEND: readonly (readonly [string, (node: ExplanationNode) => boolean])[] = [
  ["+ holds only after the update", (node) => effectOn(node) === "inserted"],
  ["- held only before the update", (node) => effectOn(node) === "removed"],
  ["--full proves what is untouched", ({ folded }) => folded === "untouched"],
  ["a greater --depth goes on at …", ({ folded }) => folded === "depth"],
  ["--full follows what is farther", ({ folded }) => folded === "far"],
];

/** The trees of some roots, as lines with their ends. */
export function* textBatch(batch: Explanation, place: BatchPlace, layout: Layout): Generator<string, TextSummary> {
  const { roots, nodes } = batch;
  const { terminal, listsProofs } = layout;
  const { bold } = terminal.colors;
  const tree = new Tree(batch, terminal, place.reserve);
  for (const [at, root] of roots.entries()) {
    const number = place.proofsBefore + at + 1;
    if (number > 1) yield "\n";
    if (number === 1 || !listsProofs) yield `${bold(headline(nodes, root, layout))}\n\n`;
    if (listsProofs) yield `${bold(`Proof ${figure(number)}`)}\n`;
    yield* tree.pieces(root);
  }
  const applied = new Set<number>();
  // An attempt has its rule as its text, and a fact of the program is its own. But both versions of an edit are listed.
  for (const node of nodes)
    if (node.rule !== undefined && (node.kind !== "attempt" || effectOn(node) !== "none") && !node.isFact)
      applied.add(node.rule);
  return {
    roots: roots.length,
    breaks: roots.every((root) => effectOn(nodes[root]) === "removed") ? breaksOf(batch, terminal) : undefined,
    openings: openingsOf(batch, terminal),
    applied,
    versions: new Map(nodes.filter(isEdited).flatMap((own) => [own, nodes[own.children[0]]].map(versionOf))),
    legend: LEGEND.flatMap(([entry, applies]) => (nodes.some(applies) ? [entry] : [])),
  };
}

function versionOf({ rule = -1, after }: ExplanationNode): [number, "old" | "new"] {
  return [rule, after ? "new" : "old"];
}

export function headline(
  nodes: readonly ExplanationNode[],
  root: number,
  { terminal, hasUpdate }: Omit<Layout, "listsProofs">,
): string {
  const { text, before, after, children } = nodes[root];
  const tuple = terminal.shorten(text);
  if (before && after) return `${tuple} holds${hasUpdate ? " both before and after the update" : ""}.`;
  if (after) return `${tuple} holds since the update.`;
  if (before) return `${tuple} vanished with the update. This is the proof that it had.`;
  const { size } = new Set(children.map((child) => nodes[child].rule));
  const attempts = size === 0 ? "" : ` ${counted(size, "rule")} could derive it.`;
  return `${tuple} ${hasUpdate ? "holds neither before nor after the update" : "does not hold"}.${attempts}`;
}
