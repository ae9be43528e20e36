import type { Explanation, ExplanationNode } from "@backout/core";
import { figure } from "../output/wording.js";
import { type Terminal, terminalFor, withoutMiddle } from "../terminal.js";
import { effectOn, placesOf, remarksOn } from "./remarks.js";

/** A subproof that lies deeper goes on in a tree of its own. */
const MOST_LEVELS = 12;
const LEAST_LEVELS = 4;
const COLUMNS_PER_LEVEL = 10;
const LEAST_COLUMNS = 48;
/** The mark before a text, and the blanks after it. */
const GAPS = 4;

interface Branch {
  /** A node, or how many were omitted. */
  readonly item: number | { readonly omitted: number };
  /** What stands before its line, and before those below it. */
  readonly lead: string;
  readonly indent: string;
  readonly level: number;
  readonly fails: boolean;
}

/** Draws the nodes of an explanation. A subproof is drawn once, and has a number by which other lines refer to it. */
export class Tree {
  private readonly places: readonly string[];
  private readonly parents: Uint8Array;
  /** Per node, its number once it has one. */
  private readonly numbers: Int32Array;
  private readonly levels: number;

  constructor(
    private readonly explanation: Explanation,
    private readonly terminal: Terminal,
    public lastNumber = 0,
  ) {
    const { nodes, roots } = explanation;
    this.places = placesOf(explanation);
    this.numbers = new Int32Array(nodes.length);
    this.parents = new Uint8Array(nodes.length);
    const count = (children: readonly number[]): void => {
      for (const child of children) this.parents[child] = Math.min(2, this.parents[child] + 1);
    };
    count(roots);
    for (const { children } of nodes) count(children);
    const fitting = Math.floor((terminal.width ?? Number.POSITIVE_INFINITY) / COLUMNS_PER_LEVEL);
    this.levels = Math.max(LEAST_LEVELS, Math.min(MOST_LEVELS, fitting));
  }

  *lines(root: number): Generator<string> {
    const { nodes } = this.explanation;
    const { dim } = this.terminal.colors;
    const tops = [root];
    for (const [at, top] of tops.entries()) {
      if (at > 0) yield "";
      for (const stack: Branch[] = [{ item: top, lead: "", indent: "", level: 0, fails: false }]; stack.length > 0; ) {
        const branch = stack.pop() as Branch;
        const { item, lead, level } = branch;
        if (typeof item !== "number") {
          yield dim(`${lead}  … and ${figure(item.omitted)} more`);
          continue;
        }
        const isLeaf = nodes[item].children.length === 0;
        const isContinuation = at > 0 && level === 0;
        if (!isLeaf && this.numbers[item] > 0 && !isContinuation) yield this.line(branch, item, "see ");
        else if (!isLeaf && level === this.levels) {
          this.numbers[item] = ++this.lastNumber;
          tops.push(item);
          yield this.line(branch, item, "continued at ");
        } else {
          if (!isLeaf && !isContinuation && this.parents[item] > 1) this.numbers[item] = ++this.lastNumber;
          yield this.line(branch, item);
          for (const below of branchesBelow(nodes[item], branch).reverse()) stack.push(below);
        }
      }
    }
  }

  private line({ lead, fails }: Branch, index: number, reference?: string): string {
    const { colors } = this.terminal;
    const node = this.explanation.nodes[index];
    const effect = effectOn(node);
    const paint = fails || effect === "removed" ? colors.red : effect === "inserted" ? colors.green : String;
    const mark = fails ? "✗ " : effect === "inserted" ? "+ " : effect === "removed" ? "- " : lead === "" ? "" : "  ";
    const remarks = [
      ...(fails ? ["fails here"] : []),
      ...(fails && node.kind === "tuple" && effect === "removed" && node.change === undefined ? ["vanished"] : []),
      ...(reference === undefined && node.rule !== undefined ? [this.places[node.rule]] : []),
      ...(reference === undefined ? remarksOn(node) : []),
    ];
    const text = paint(mark + this.fitted(node, lead.length + remarks.join(", ").length));
    const number = this.numbers[index] > 0 ? colors.cyan(`${reference ?? ""}[${this.numbers[index]}]`) : "";
    const parts = [
      node.change === undefined ? text : colors.bold(text),
      remarks.length > 0 ? colors.dim(remarks.join(", ")) : "",
      number,
    ];
    return (lead && colors.dim(lead)) + parts.filter((part) => part !== "").join("  ");
  }

  /** On a terminal, the text makes room for what shares its line. A rule may lose more than symbols: its place tells the rest. */
  private fitted({ kind, text }: ExplanationNode, taken: number): string {
    const { width, shorten } = this.terminal;
    if (width === undefined || text.length + taken + GAPS <= width) return shorten(text);
    const columns = Math.max(LEAST_COLUMNS, width - taken);
    const short = terminalFor({ isTTY: true, columns }).shorten(text);
    return kind === "attempt" ? withoutMiddle(short, columns - GAPS) : short;
  }
}

function branchesBelow({ kind, children, omitted }: ExplanationNode, { indent, level }: Branch): Branch[] {
  const items = omitted === undefined ? children : [...children, { omitted }];
  return items.map((item, at) => {
    const isLast = at === items.length - 1;
    return {
      item,
      lead: indent + (isLast ? "└─ " : "├─ "),
      indent: indent + (isLast ? "   " : "│  "),
      level: level + 1,
      fails: kind === "attempt" && isLast,
    };
  });
}
