import type { DerivationGraph, NodeId } from "@backout/protocol";
import { UNPROVABLE } from "../heights.js";
import { type AnnotatedGraph, annotate } from "./annotated-graph.js";
import { Detours } from "./detours.js";

/** A proof as a choice of edges in a derivation graph. Equal subtrees may be one object. */
export interface ProofTree {
  readonly node: NodeId;
  /** -1 for a leaf that is an input, or negated. */
  readonly edge: number;
  readonly negated: boolean;
  /** One for each premise of the edge. */
  readonly premises: readonly ProofTree[];
}

/** A tree, with all that it takes to go on from it. So it also stands for a **range**: itself and the trees after it. */
export interface Cursor extends ProofTree {
  readonly premises: readonly Cursor[];
  /** The premises' first trees, to which they return once they have run through their others. */
  readonly firstPremises: readonly Cursor[];
  /** The edge that this node tried first. The others follow in their own order, and those from `nextEdge` on are left. */
  readonly firstEdge: number;
  readonly nextEdge: number;
  /** No node in it has a second edge. */
  readonly isOnly: boolean;
  /** For whoever numbers subtrees: who last did, and the number. A map from trees would keep them all alive. */
  numberedBy: symbol | undefined;
  number: number;
}

/** A node on the way down from the root, and the premise by which the way goes on. */
interface PathEntry {
  readonly tree: Cursor;
  at: number;
  readonly lowestOnPath: number;
}

const WORK_BETWEEN_CHECKS = 100_000;
const NO_PREMISES: readonly Cursor[] = [];

/**
 * Every proof tree of a node in which no tuple stands below itself, each once, a lowest one first. The graph must be
 * that of one state. Each tree is made only when asked for, without recursion, and no choice leads to a dead end.
 */
export function* listProofTrees(graph: DerivationGraph, root: NodeId): Generator<ProofTree> {
  const odometer = new Odometer(annotate(graph));
  for (let tree = odometer.first(root); tree !== undefined; tree = odometer.after(tree)) yield tree;
}

/** Counts through trees in mixed radix: the digits are the nodes' edges, from the root down and from left to right. */
export class Odometer {
  private readonly detours: Detours;
  private readonly lowestTrees = new Map<NodeId, Cursor>();
  private readonly path: PathEntry[] = [];
  private turns = 0;
  private workAtCheck = 0;

  /** `check` is called now and then. Once it has thrown, the odometer is of no more use. */
  constructor(
    private readonly graph: AnnotatedGraph,
    private readonly check = (): void => {},
  ) {
    this.detours = new Detours(graph);
  }

  /** A count that is the same for the same calls on any thread. */
  get work(): number {
    return this.turns + this.detours.work;
  }

  /** A lowest tree, which is always the same object. Its range has all the node's trees. */
  first(node: NodeId): Cursor | undefined {
    if (this.graph.heights[node] === UNPROVABLE) return undefined;
    return this.lowestTrees.get(node) ?? this.grow(node, this.lowestTrees, (it) => this.graph.lowestEdges[it]);
  }

  isFirst(tree: Cursor): boolean {
    return this.lowestTrees.get(tree.node) === tree;
  }

  /** Advances the last premise that can be advanced, at any depth, and failing that the node's own edge. */
  after(root: Cursor): Cursor | undefined {
    const { path } = this;
    if (!root.isOnly) this.enter(root, root.premises.length);
    while (path.length > 0) {
      const top = path[path.length - 1];
      if (--top.at >= 0) {
        const tree = top.tree.premises[top.at];
        if (!tree.isOnly) this.enter(tree, tree.premises.length);
        continue;
      }
      const next = this.withNextEdge(top);
      this.leave();
      if (next !== undefined) return this.leaveAll(this.upFrom(next, "firstPremises"));
    }
    return undefined;
  }

  /**
   * Two ranges that have just the trees of one, unless that has only one tree. They differ in the first node that can be
   * advanced: one keeps its edge for good, and the other starts with its next. So neither is small without need.
   */
  split(root: Cursor): [Cursor, Cursor] | undefined {
    const { path } = this;
    for (let tree = root; ; ) {
      const next = tree.isOnly ? undefined : this.withNextEdge(this.enter(tree, -1));
      if (next !== undefined) {
        this.leave();
        const { node, edge, premises, firstPremises, firstEdge } = tree;
        const kept = this.cursor(node, edge, premises, firstPremises, firstEdge, this.graph.edgeStart[node + 1]);
        return this.leaveAll([this.upFrom(kept, "premises"), this.upFrom(next, "firstPremises")]);
      }
      while (path.length > 0 && ++path[path.length - 1].at === path[path.length - 1].tree.premises.length) this.leave();
      if (path.length === 0) return undefined;
      tree = path[path.length - 1].tree.premises[path[path.length - 1].at];
    }
  }

  cursor(
    node: NodeId,
    edge: number,
    premises: readonly Cursor[],
    firstPremises: readonly Cursor[],
    firstEdge: number,
    nextEdge: number,
  ): Cursor {
    const { edgeStart } = this.graph;
    const isOnly = edge < 0 || (edgeStart[node + 1] - edgeStart[node] === 1 && premises.every((it) => it.isOnly));
    return {
      node,
      edge,
      negated: false,
      premises,
      firstPremises,
      firstEdge,
      nextEdge,
      isOnly,
      numberedBy: undefined,
      number: 0,
    };
  }

  private enter(tree: Cursor, at: number): PathEntry {
    const { path } = this;
    const above = path.length > 0 ? path[path.length - 1].lowestOnPath : UNPROVABLE;
    const entry = { tree, at, lowestOnPath: Math.min(above, this.graph.heights[tree.node]) };
    this.detours.path[tree.node] = 1;
    path.push(entry);
    this.turns++;
    if (this.work - this.workAtCheck > WORK_BETWEEN_CHECKS) {
      this.workAtCheck = this.work;
      this.check();
    }
    return entry;
  }

  private leave(): void {
    this.detours.path[(this.path.pop() as PathEntry).tree.node] = 0;
  }

  private leaveAll<Result>(result: Result): Result {
    while (this.path.length > 0) this.leave();
    return result;
  }

  /** The whole tree with this one at the end of the path. `later` tells what stands to the right of the path. */
  private upFrom(end: Cursor, later: "premises" | "firstPremises"): Cursor {
    let below = end;
    for (let level = this.path.length - 1; level >= 0; level--) {
      const { tree, at } = this.path[level];
      const premises = tree[later].slice();
      for (let left = 0; left < at; left++) premises[left] = tree.premises[left];
      premises[at] = below;
      below = this.cursor(tree.node, tree.edge, premises, tree.firstPremises, tree.firstEdge, tree.nextEdge);
    }
    return below;
  }

  private withNextEdge({ tree: { node, firstEdge, nextEdge }, lowestOnPath }: PathEntry): Cursor | undefined {
    const { detours } = this;
    detours.restart(lowestOnPath);
    for (let edge = nextEdge; edge < this.graph.edgeStart[node + 1]; edge++) {
      if (edge === firstEdge || !detours.hasProofs(edge)) continue;
      const { premises } = this.grow(node, new Map(), (it) => (it === node ? edge : detours.edgeOf(it)));
      return this.cursor(node, edge, premises, premises, firstEdge, edge + 1);
    }
    return undefined;
  }

  /** The cursor at the tree that has these edges, and a lowest tree wherever it has none. `trees` keeps its subtrees. */
  private grow(root: NodeId, trees: Map<NodeId, Cursor>, edgeOf: (node: NodeId) => number | undefined): Cursor {
    const { edgeStart, premiseStart, premises: all } = this.graph;
    for (const stack = [root]; stack.length > 0; ) {
      const node = stack[stack.length - 1];
      if (trees.has(node)) {
        stack.pop();
        continue;
      }
      const [edge, height] = [edgeOf(node) as number, stack.length];
      const premises: Cursor[] = [];
      for (let at = premiseStart[edge]; edge >= 0 && at < premiseStart[edge + 1]; at++) {
        const below = all[at] >> 1;
        const tree =
          all[at] % 2 === 1 ? negatedLeaf(below) : edgeOf(below) === undefined ? this.first(below) : trees.get(below);
        if (tree === undefined) stack.push(below);
        else premises.push(tree);
      }
      if (stack.length === height) trees.set(node, this.cursor(node, edge, premises, premises, edge, edgeStart[node]));
    }
    return trees.get(root) as Cursor;
  }
}

export function negatedLeaf(node: NodeId): Cursor {
  const premises = NO_PREMISES;
  return {
    node,
    edge: -1,
    negated: true,
    premises,
    firstPremises: premises,
    firstEdge: -1,
    nextEdge: -1,
    isOnly: true,
    numberedBy: undefined,
    number: 0,
  };
}
