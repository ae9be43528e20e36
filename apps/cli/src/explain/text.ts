import type { Explanation } from "@backout/core";
import { counted } from "../output/wording.js";
import { printable, type Terminal } from "../terminal.js";
import { suggestionLines } from "./suggestions.js";
import { headline, type Layout, LEGEND, type TextSummary, textBatch } from "./text-batch.js";
import { unknownSymbolNotes } from "./unknown-symbols.js";

type Rule = Explanation["rules"][number] & { readonly version?: string };

const MOST_BREAKS = 10;

/** Gathers what is told at the end, of all the roots that have been printed. */
export class TextListing {
  private printed = 0;
  private breaks: Set<string> | undefined = new Set();
  private readonly openings = new Set<string>();
  private readonly rules = new Map<number, Rule>();
  private readonly legend = new Set<string>();

  constructor(private readonly layout: Omit<Layout, "listsProofs">) {}

  /** Takes note of a batch that has been written. */
  add({ roots, breaks, openings, applied, versions, legend }: TextSummary, rules: Explanation["rules"]): void {
    this.printed += roots;
    if (breaks === undefined) this.breaks = undefined;
    else for (const line of breaks) this.breaks?.add(line);
    for (const line of openings) this.openings.add(line);
    for (const rule of applied)
      this.rules.set(rule, { ...rules[rule], version: versions.get(rule) ?? this.rules.get(rule)?.version });
    for (const entry of legend) this.legend.add(entry);
  }

  /** `rest` has roots only if no batch came. */
  *finish(rest: Explanation, isCutOff: boolean): Generator<string> {
    const listsProofs = this.printed > 0;
    const { colors } = this.layout.terminal;
    const notes = unknownSymbolNotes(rest.unknownSymbols ?? []).map((note) => `${colors.yellow(note)}\n`);
    if (notes.length > 0 && rest.nodes[rest.roots[0]].folded === "far") {
      const absence = colors.bold(headline(rest.nodes, rest.roots[0], this.layout));
      return yield* [`${absence}\n`, ...notes, `${colors.dim("--full tells what it would take all the same.")}\n`];
    }
    if (!listsProofs)
      this.add(
        yield* textBatch(rest, { proofsBefore: 0, reserve: () => 0 }, { ...this.layout, listsProofs }),
        rest.rules,
      );
    for (const line of this.ending(listsProofs, rest.hasMore, isCutOff)) yield `${line}\n`;
    for (const line of suggestionLines(rest, this.layout.terminal)) yield `${line}\n`;
    if (notes.length > 0) yield* ["\n", ...notes];
  }

  private *ending(listsProofs: boolean, hasMore: boolean, isCutOff: boolean): Generator<string> {
    const { terminal } = this.layout;
    const { dim } = terminal.colors;
    if (isCutOff) yield* ["", dim("There may be more proofs.")];
    else if (hasMore)
      yield* ["", dim(`There are more ${listsProofs ? "proofs" : "tuples that match"}; raise --limit to see them.`)];
    else if (listsProofs) yield* ["", dim(`${counted(this.printed, "proof")} in all.`)];
    if (this.breaks) yield* causeLines("Where it broke:", this.breaks, terminal);
    yield* causeLines("Where an edit let it through:", this.openings, terminal);
    yield* ruleLines([...this.rules.values()], terminal);
    const entries = LEGEND.map(([entry]) => entry).filter((entry) => this.legend.has(entry));
    if (entries.length > 0) yield* ["", dim(entries.join("; "))];
  }
}

function* causeLines(title: string, breaks: ReadonlySet<string>, { colors }: Terminal): Generator<string> {
  if (breaks.size === 0) return;
  yield* ["", colors.bold(title)];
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
  for (const { text, position, version } of listed) {
    const [first, ...rest] = text.split(/\r?\n/).map((line) => shorten(line.replaceAll("\t", "  ")));
    const place = colors.dim(printable(`${position.file}:${position.line}${version ? ` (${version})` : ""}`));
    if (rest.length === 0) yield `  ${place}  ${first}`;
    else yield* [`  ${place}`, ...[first, ...rest].filter((line) => line.trim() !== "").map((line) => `    ${line}`)];
  }
}
