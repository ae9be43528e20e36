import type { Batch } from "@backout/provenance/listing";
import { IntList } from "@backout/store/memory";
import type { Explanation, ExplanationNode } from "../explanation.js";
import { inFullShape } from "./shape.js";

/** A node of a step, from which nodes of explanations are made. Its `children` are patterns too. */
export interface Pattern {
  readonly node: ExplanationNode;
  /**
   * There for a tuple. It is that of a hole, or one whose proof the step has chosen, or one that has the same lowest proof
   * wherever it stands.
   */
  readonly tuple?: { readonly hole: number } | "chosen" | "lowest";
  /** What the tuple shows unless its proof is asked for, if that is less than `node`. */
  readonly closed?: ExplanationNode;
  /** The tuples whose proofs its own asks for. */
  readonly below?: readonly number[];
}

export function patternOf({ node, tuple, closed, below }: Pattern): Pattern {
  return { node: inFullShape(node), tuple, closed, below };
}

/** A batch, with the pattern of the top of each of its steps. */
export interface WordedBatch extends Pick<Batch, "subproofs" | "roots"> {
  readonly tops: Int32Array;
}

const UNASKED = -1;
const NO_PATTERNS: readonly number[] = [];

/** A pattern's folded nodes, by why they are. */
const folds = { depth: new WeakMap<Pattern, ExplanationNode>(), untouched: new WeakMap<Pattern, ExplanationNode>() };

/** Adds a batch's proofs to `nodes`, as a `Prover` would have, so many rules deep. Gives their roots. */
export function unfold(
  batch: WordedBatch,
  patterns: readonly Pattern[],
  depth: number,
  nodes: ExplanationNode[],
): number[] {
  return new Unfolding(batch, patterns, nodes).run(depth);
}

/** Drops the rules that no node has, which steps that are not shown have brought. */
export function withUsedRules({ nodes, rules, ...rest }: Explanation): Explanation {
  const used = [...new Set(nodes.flatMap(({ rule }) => rule ?? []))];
  const places = new Map(used.map((rule, at) => [rule, at]));
  return {
    ...rest,
    nodes: nodes.map((node) => (node.rule === undefined ? node : { ...node, rule: places.get(node.rule) })),
    rules: used.map((rule) => rules[rule]),
  };
}

/**
 * All that this makes lives until the batch is printed, and the collector copies what lives. So nodes without children
 * are the patterns' own objects, and what is known of a tuple is numbers in lists.
 */
class Unfolding {
  /** By tuple: its node, its pattern, the subproof whose holes that speaks of, and the depth at which its proof is asked for. */
  private readonly indexes = new IntList();
  private readonly patternIds = new IntList();
  private readonly subproofs = new IntList();
  private readonly depths = new IntList();
  /** The tuple, plus 1. */
  private readonly bySubproof: Int32Array;
  private readonly lowest = new Map<number, number>();
  /** Those of the tuple that is being opened. */
  private chosen = new Map<number, number>();

  constructor(
    private readonly batch: WordedBatch,
    private readonly patterns: readonly Pattern[],
    private readonly nodes: ExplanationNode[],
  ) {
    this.bySubproof = new Int32Array(batch.subproofs.length);
  }

  /** Breadth first, so that a tuple is first asked for at its least depth. */
  run(mostDepth: number): number[] {
    const { indexes, patternIds, subproofs, depths, patterns, nodes } = this;
    const queue = Array.from(this.batch.roots, (root) => this.topOf(root));
    const roots = queue.map((tuple) => indexes.items[tuple]);
    for (const root of queue) depths.items[root] = 0;
    for (const tuple of queue) {
      const { node, closed, below = NO_PATTERNS } = patterns[patternIds.items[tuple]];
      const subproof = subproofs.items[tuple];
      if (this.chosen.size > 0) this.chosen = new Map();
      if (closed) nodes[indexes.items[tuple]] = this.copy(node, subproof);
      for (const id of below) {
        const premise = this.tupleFor(id, subproof);
        if (depths.items[premise] !== UNASKED) continue;
        depths.items[premise] = depths.items[tuple] + 1;
        if (depths.items[premise] < mostDepth) queue.push(premise);
      }
    }
    for (let tuple = 0; tuple < indexes.length; tuple++) {
      const pattern = patterns[patternIds.items[tuple]];
      const depth = depths.items[tuple];
      if (pattern.closed === undefined || (depth !== UNASKED && depth < mostDepth)) continue;
      const folded = depth === UNASKED ? "untouched" : "depth";
      if (!folds[folded].has(pattern)) folds[folded].set(pattern, inFullShape({ ...pattern.closed, folded }));
      nodes[indexes.items[tuple]] = folds[folded].get(pattern) as ExplanationNode;
    }
    return roots;
  }

  private copy(node: ExplanationNode, subproof: number): ExplanationNode {
    if (node.children.length === 0) return node;
    const children = node.children.slice();
    for (let at = 0; at < children.length; at++) {
      const pattern = this.patterns[children[at]];
      if (pattern.tuple === undefined) children[at] = this.nodes.push(this.copy(pattern.node, subproof)) - 1;
      else {
        // The lists may grow in this call.
        const tuple = this.tupleFor(children[at], subproof);
        children[at] = this.indexes.items[tuple];
      }
    }
    return inFullShape(node, children);
  }

  private tupleFor(id: number, subproof: number): number {
    const kind = this.patterns[id].tuple;
    if (typeof kind === "object") return this.topOf(this.batch.subproofs[subproof + 1 + kind.hole]);
    const known = kind === "lowest" ? this.lowest : this.chosen;
    const tuple = known.get(id) ?? this.show(id, subproof);
    known.set(id, tuple);
    return tuple;
  }

  private topOf(subproof: number): number {
    const { tops, subproofs } = this.batch;
    this.bySubproof[subproof] ||= this.show(tops[subproofs[subproof]], subproof) + 1;
    return this.bySubproof[subproof] - 1;
  }

  /** Whether a tuple that has a proof shows it is known only later. */
  private show(id: number, subproof: number): number {
    const { node, closed } = this.patterns[id];
    const index = this.nodes.push(node) - 1;
    if (closed === undefined) this.nodes[index] = this.copy(node, subproof);
    this.indexes.push(index);
    this.patternIds.push(id);
    this.subproofs.push(subproof);
    this.depths.push(UNASKED);
    return this.indexes.length - 1;
  }
}
