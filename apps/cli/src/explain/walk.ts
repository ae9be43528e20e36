import type { Explanation } from "@backout/core";
import { failsAt } from "./remarks.js";

/** A line's path from the root, as bits: a leading 1, then one for each level, set if the line is under the last child. */
const TOP = 1;

export function levelOf(way: number): number {
  return 31 - Math.clz32(way);
}

/**
 * Goes through the lines of an explanation's trees. A subproof is drawn once, and has a number by which other lines refer
 * to it. There may be billions of lines, so the walk makes no object for one, and its fields tell of the present one.
 */
export class Walk {
  /** A node, or `~node` for the line that tells how many of its children are omitted. */
  item = 0;
  way = TOP;
  fails = false;
  /** There if the subproof is drawn elsewhere. */
  reference: "see " | "continued at " | undefined;
  /** It is the top of a tree that continues another. */
  continues = false;
  /** Per node, its number once it has one. */
  readonly numbers: Int32Array;
  lastNumber = 0;
  private readonly parents: Uint8Array;
  /** Items, each followed by its way, which is negative if the item fails. */
  private readonly stack: number[] = [];
  private tops: number[] = [];
  private nextTop = 0;

  /** A subproof that lies deeper than `levels` goes on in a tree of its own. */
  constructor(
    private readonly explanation: Explanation,
    private readonly levels: number,
  ) {
    const { nodes, roots } = explanation;
    this.numbers = new Int32Array(nodes.length);
    this.parents = new Uint8Array(nodes.length);
    const count = (children: readonly number[]): void => {
      for (const child of children) this.parents[child] = Math.min(2, this.parents[child] + 1);
    };
    count(roots);
    for (const { children } of nodes) count(children);
  }

  start(root: number): void {
    this.tops = [root];
    this.nextTop = 0;
  }

  /** Tells whether the root has another line. */
  next(): boolean {
    const { stack, numbers } = this;
    this.continues = stack.length === 0 && this.nextTop > 0;
    if (stack.length === 0) {
      if (this.nextTop === this.tops.length) return false;
      stack.push(this.tops[this.nextTop++], TOP);
    }
    const signed = stack.pop() as number;
    const item = stack.pop() as number;
    this.item = item;
    this.way = Math.abs(signed);
    this.fails = signed < 0;
    this.reference = undefined;
    if (item < 0) return true;
    const node = this.explanation.nodes[item];
    const { children, omitted } = node;
    if (children.length > 0 && !this.continues) {
      if (numbers[item] > 0) this.reference = "see ";
      else if (levelOf(this.way) === this.levels) this.reference = "continued at ";
      if (numbers[item] === 0 && (this.reference || this.parents[item] > 1)) numbers[item] = ++this.lastNumber;
      if (this.reference === "continued at ") this.tops.push(item);
      if (this.reference) return true;
    }
    const last = 2 * this.way + 1;
    if (omitted !== undefined) stack.push(~item, last);
    for (let at = children.length - 1; at >= 0; at--)
      stack.push(
        children[at],
        (failsAt(node, at) ? -1 : 1) * (omitted === undefined && at === children.length - 1 ? last : last - 1),
      );
    return true;
  }
}
