import type { Explanation, ExplanationNode } from "@backout/core";
import { counted, figure } from "../output/wording.js";
import { printable, type Terminal } from "../terminal.js";
import { effectOn } from "./remarks.js";
import { Tree } from "./tree.js";

export interface Layout {
  readonly terminal: Terminal;
  readonly hasUpdate: boolean;
  /** The roots are proofs of one tuple. */
  readonly listsProofs: boolean;
}

type Rule = Explanation["rules"][number];

const MOST_BREAKS = 10;
const LEGEND: readonly (readonly [string, (node: ExplanationNode) => boolean])[] = [
  ["+ holds only after the update", (node) => effectOn(node) === "inserted"],
  ["- held only before the update", (node) => effectOn(node) === "removed"],
  ["--full proves what is untouched", ({ folded }) => folded === "untouched"],
  ["a greater --depth goes on at …", ({ folded }) => folded === "depth"],
];

/** Prints roots that come in batches, and gathers what is told of them all at the end. */
export class TextListing {
  private printed = 0;
  private lastNumber = 0;
  private areAllRemoved = true;
  private readonly breaks = new Set<string>();
  private readonly rules = new Map<string, Rule>();
  private readonly legend = new Set<string>();

  constructor(private readonly layout: Layout) {}

  *add(explanation: Explanation): Generator<string> {
    const { layout } = this;
    const { roots, nodes, rules } = explanation;
    const { bold } = layout.terminal.colors;
    const tree = new Tree(explanation, layout.terminal, this.lastNumber);
    const listsProofs = this.listsProofs(explanation);
    for (const root of roots) {
      if (this.printed++ > 0) yield "";
      if (this.printed === 1 || !listsProofs) yield* [bold(headline(nodes[root], layout)), ""];
      if (listsProofs) yield bold(`Proof ${figure(this.printed)}`);
      yield* tree.lines(root);
    }
    this.lastNumber = tree.lastNumber;
    this.areAllRemoved &&= roots.every((root) => effectOn(nodes[root]) === "removed");
    if (this.areAllRemoved) addBreaks(explanation, layout.terminal, this.breaks);
    // An attempt has its rule as its text, and a fact of the program is its own.
    const applied = nodes.flatMap(({ kind, rule, isFact }) => (kind === "attempt" || isFact ? [] : (rule ?? [])));
    for (const rule of new Set(applied)) this.rules.set(JSON.stringify(rules[rule]), rules[rule]);
    for (const [entry, applies] of LEGEND) if (nodes.some(applies)) this.legend.add(entry);
  }

  *finish(last: Explanation): Generator<string> {
    const { terminal } = this.layout;
    const { dim } = terminal.colors;
    const listsProofs = this.listsProofs(last);
    yield* this.add(last);
    if (last.roots.length === 0) yield* ["", dim("There may be more proofs.")];
    else if (last.hasMore)
      yield* ["", dim(`There are more ${listsProofs ? "proofs" : "tuples that match"}; raise --limit to see them.`)];
    else if (listsProofs) yield* ["", dim(`${counted(this.printed, "proof")} in all.`)];
    if (this.areAllRemoved) yield* breakLines(this.breaks, terminal);
    yield* ruleLines([...this.rules.values()], terminal);
    const entries = LEGEND.map(([entry]) => entry).filter((entry) => this.legend.has(entry));
    if (entries.length > 0) yield* ["", dim(entries.join("; "))];
  }

  private listsProofs({ nodes, roots }: Explanation): boolean {
    return this.layout.listsProofs && (this.printed > 0 || nodes[roots[0]].before || nodes[roots[0]].after);
  }
}

function headline({ text, before, after, children }: ExplanationNode, { terminal, hasUpdate }: Layout): string {
  const tuple = terminal.shorten(text);
  if (before && after) return `${tuple} holds${hasUpdate ? " both before and after the update" : ""}.`;
  if (after) return `${tuple} holds since the update.`;
  if (before) return `${tuple} vanished with the update. This is the proof that it had.`;
  const attempts = children.length === 0 ? "" : ` ${counted(children.length, "rule")} could derive it.`;
  return `${tuple} ${hasUpdate ? "holds neither before nor after the update" : "does not hold"}.${attempts}`;
}

/** The places where the old proof itself gave way. What led to each of them is in the tree. */
function addBreaks({ nodes, roots }: Explanation, { shorten }: Terminal, breaks: Set<string>): void {
  const lost = new Set(roots);
  for (const index of lost) {
    const node = nodes[index];
    const text = (): string => shorten(node.text);
    if (node.change !== undefined) breaks.add(`the ${node.kind === "rule" ? "rule" : "fact"} ${text()} was removed`);
    else if (node.kind === "negation") breaks.add(`${text()} fails now`);
    else if (node.kind === "aggregate") breaks.add(`${text()} changed: ${shorten(node.note ?? "")}`);
    else {
      for (const child of node.children) {
        if (nodes[child].kind === "rival") breaks.add(`${text()} is ${shorten(nodes[child].text)}`);
        else if (effectOn(nodes[child]) === "removed") lost.add(child);
      }
    }
  }
}

function* breakLines(breaks: ReadonlySet<string>, { colors }: Terminal): Generator<string> {
  if (breaks.size === 0) return;
  yield* ["", colors.bold("Where it broke:")];
  for (const line of [...breaks].slice(0, MOST_BREAKS)) yield `  ${line}`;
  if (breaks.size > MOST_BREAKS) yield colors.dim(`  … and ${counted(breaks.size - MOST_BREAKS, "more place")}`);
}

function* ruleLines(listed: Rule[], { colors, shorten }: Terminal): Generator<string> {
  if (listed.length === 0) return;
  yield* ["", colors.bold("Rules:")];
  listed.sort(
    (a, b) =>
      Number(a.position.file > b.position.file) - Number(a.position.file < b.position.file) ||
      a.position.line - b.position.line,
  );
  for (const { text, position } of listed) {
    const [first, ...rest] = text.split(/\r?\n/).map((line) => shorten(line.replaceAll("\t", "  ")));
    const place = colors.dim(printable(`${position.file}:${position.line}`));
    if (rest.length === 0) yield `  ${place}  ${first}`;
    else yield* [`  ${place}`, ...[first, ...rest].filter((line) => line.trim() !== "").map((line) => `    ${line}`)];
  }
}
