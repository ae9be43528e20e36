import type { Explanation, ExplanationNode } from "@backout/core";
import { figure } from "../output/wording.js";
import { type Terminal, terminalFor, withoutMiddle } from "../terminal.js";
import { effectOn, placesOf, remarksOn } from "./remarks.js";
import { levelOf, Walk } from "./walk.js";

/** A subproof that lies deeper goes on in a tree of its own. */
const MOST_LEVELS = 12;
const LEAST_LEVELS = 4;
const COLUMNS_PER_LEVEL = 10;
const LEAST_COLUMNS = 48;
/** The mark before a text, and the blanks after it. */
const GAPS = 4;
const PIECE_LENGTH = 1 << 14;

const leads = new Map<number, string>();

/** Draws the nodes of an explanation. */
export class Tree {
  private readonly places: readonly string[];
  private readonly walk: Walk;
  private readonly numbersBefore: number;

  /** `reserve` is told how many numbers the trees need, and gives how many have been used before. */
  constructor(
    private readonly explanation: Explanation,
    private readonly terminal: Terminal,
    reserve: (count: number) => number,
  ) {
    const fitting = Math.floor((terminal.width ?? Number.POSITIVE_INFINITY) / COLUMNS_PER_LEVEL);
    const levels = Math.max(LEAST_LEVELS, Math.min(MOST_LEVELS, fitting));
    const trial = new Walk(explanation, levels);
    for (const root of explanation.roots) for (trial.start(root); trial.next(); );
    this.numbersBefore = reserve(trial.lastNumber);
    this.walk = new Walk(explanation, levels);
    this.places = placesOf(explanation);
  }

  /** Its text, in pieces. It must be asked for each root in turn. */
  *pieces(root: number): Generator<string> {
    const { walk } = this;
    const { dim } = this.terminal.colors;
    let piece = "";
    for (walk.start(root); walk.next(); ) {
      if (walk.continues) piece += "\n";
      if (walk.item >= 0) piece += this.line(walk);
      else
        piece += `${dim(`${leadOf(walk.way)}  … and ${figure(this.explanation.nodes[~walk.item].omitted ?? 0)} more`)}\n`;
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = "";
    }
    yield piece;
  }

  private line({ item, way, fails, reference, numbers }: Walk): string {
    const { colors } = this.terminal;
    const node = this.explanation.nodes[item];
    const [effect, lead] = [effectOn(node), leadOf(way)];
    const paint = fails || effect === "removed" ? colors.red : effect === "inserted" ? colors.green : String;
    const mark = fails ? "✗ " : effect === "inserted" ? "+ " : effect === "removed" ? "- " : lead === "" ? "" : "  ";
    const hasVanished = node.kind === "tuple" && effect === "removed" && node.change === undefined;
    let remarks = fails ? `fails here${hasVanished ? ", vanished" : ""}` : "";
    if (reference === undefined) {
      if (node.rule !== undefined) remarks += (remarks && ", ") + this.places[node.rule];
      for (const remark of remarksOn(node)) remarks += (remarks && ", ") + remark;
    }
    const text = paint(mark + this.fitted(node, lead.length + remarks.length));
    let line = (lead && colors.dim(lead)) + (node.change === undefined ? text : colors.bold(text));
    if (remarks !== "") line += `  ${colors.dim(remarks)}`;
    if (numbers[item] > 0) line += `  ${colors.cyan(`${reference ?? ""}[${this.numbersBefore + numbers[item]}]`)}`;
    return `${line}\n`;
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

/** What stands before a line. */
function leadOf(way: number): string {
  let lead = leads.get(way);
  if (lead === undefined) {
    const turns = [...way.toString(2).slice(1)].map((bit, at) =>
      at === levelOf(way) - 1 ? (bit === "1" ? "└─ " : "├─ ") : bit === "1" ? "   " : "│  ",
    );
    lead = turns.join("");
    leads.set(way, lead);
  }
  return lead;
}
