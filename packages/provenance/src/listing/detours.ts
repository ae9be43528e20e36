import type { NodeId } from "@backout/protocol";
import { UNPROVABLE } from "../heights.js";
import type { AnnotatedGraph } from "./annotated-graph.js";

/** What is known of a node. From `DETOUR` on, the mark also has the edge that its proof starts with. */
const [UNKNOWN, LOWEST, BARRED, BLOCKED, QUEUED, DETOUR] = [0, 1, 2, 3, 4, 5];

/** An edge that is a proof of its head once so many more of its premises have one. */
interface Pending {
  readonly head: NodeId;
  readonly edge: number;
  missing: number;
}

/**
 * Finds proofs that keep off a path. Most nodes' lowest proofs do. Around the others the search goes breadth first, and
 * only until it has a proof, so its cost is that of what the path blocks and not that of the graph.
 */
export class Detours {
  /** By node. Whoever changes it calls `restart` before the next question. */
  readonly path: Uint8Array;
  /** The premises that have been looked at. It depends on the questions alone. */
  work = 0;
  private readonly marks: Int32Array;
  private marked: NodeId[] = [];
  private queue: NodeId[] = [];
  private explored = 0;
  private waiting = new Map<NodeId, Pending[]>();
  private lowestOnPath = 0;

  constructor(private readonly graph: AnnotatedGraph) {
    this.path = new Uint8Array(graph.heights.length);
    this.marks = new Int32Array(graph.heights.length);
  }

  /** `lowestOnPath` is the least height there: a lowest proof that is no higher has no node of the path below its root. */
  restart(lowestOnPath: number): void {
    this.lowestOnPath = lowestOnPath;
    for (const node of this.marked) this.marks[node] = UNKNOWN;
    this.marked = [];
    if (this.queue.length === 0) return;
    [this.queue, this.explored] = [[], 0];
    // A map that is cleared keeps its old entries from the quick collections.
    this.waiting = new Map();
  }

  hasProofs(edge: number): boolean {
    const { premiseStart, premises } = this.graph;
    if (this.isBarred(edge)) return false;
    for (let at = premiseStart[edge]; at < premiseStart[edge + 1]; at++) {
      const node = premises[at] >> 1;
      if (premises[at] % 2 === 1 || this.isProvenElseQueued(node)) continue;
      while (this.marks[node] === QUEUED && this.explored < this.queue.length)
        this.explore(this.queue[this.explored++]);
      if (this.marks[node] === QUEUED) return false;
    }
    return true;
  }

  /** For a node in a proof that has been found, its edge there. Undefined where the proof goes on as a lowest one. */
  edgeOf(node: NodeId): number | undefined {
    return this.marks[node] >= DETOUR ? this.marks[node] - DETOUR : undefined;
  }

  private explore(head: NodeId): void {
    const { edgeStart, premiseStart, premises } = this.graph;
    for (let edge = edgeStart[head]; edge < edgeStart[head + 1] && this.marks[head] === QUEUED; edge++) {
      if (this.isBarred(edge)) continue;
      const pending = { head, edge, missing: 0 };
      for (let at = premiseStart[edge]; at < premiseStart[edge + 1]; at++) {
        const node = premises[at] >> 1;
        if (premises[at] % 2 === 1 || this.isProvenElseQueued(node)) continue;
        pending.missing++;
        if (!this.waiting.get(node)?.push(pending)) this.waiting.set(node, [pending]);
      }
      if (pending.missing === 0) this.settle(pending);
    }
  }

  private settle(first: Pending): void {
    const ready = [first];
    for (const { head, edge } of ready) {
      if (this.marks[head] !== QUEUED) continue;
      this.marks[head] = DETOUR + edge;
      for (const pending of this.waiting.get(head) ?? []) if (--pending.missing === 0) ready.push(pending);
    }
  }

  private isBarred(edge: number): boolean {
    const { premiseStart, premises, heights } = this.graph;
    this.work += 1 + premiseStart[edge + 1] - premiseStart[edge];
    for (let at = premiseStart[edge]; at < premiseStart[edge + 1]; at++) {
      const node = premises[at] >> 1;
      if (premises[at] % 2 === 0 && (this.path[node] === 1 || heights[node] === UNPROVABLE)) return true;
    }
    return false;
  }

  private isProvenElseQueued(node: NodeId): boolean {
    const { marks } = this;
    if (marks[node] === UNKNOWN) this.followLowest(node);
    if (marks[node] === BLOCKED) {
      marks[node] = QUEUED;
      this.queue.push(node);
    }
    return marks[node] !== QUEUED;
  }

  /** Marks the nodes of a lowest proof by whether their own subproofs meet the path. */
  private followLowest(root: NodeId): void {
    const { marks, path, lowestOnPath } = this;
    const { premiseStart, premises, heights, lowestEdges } = this.graph;
    for (const stack = [root]; stack.length > 0; ) {
      const top = stack.length - 1;
      const node = stack[top];
      let mark = marks[node] || (path[node] === 1 ? BARRED : LOWEST);
      if (marks[node] === UNKNOWN && mark === LOWEST && heights[node] > lowestOnPath) {
        const edge = lowestEdges[node];
        for (let at = premiseStart[edge]; at < premiseStart[edge + 1] && mark === LOWEST; at++, this.work++) {
          const below = premises[at] % 2 === 0 ? marks[premises[at] >> 1] : LOWEST;
          if (below === UNKNOWN) stack.push(premises[at] >> 1);
          else if (below !== LOWEST) mark = BLOCKED;
        }
        if (mark === LOWEST && stack.length > top + 1) continue;
      }
      while (stack.length > top) stack.pop();
      if (marks[node] === UNKNOWN) this.marked.push(node);
      marks[node] = mark;
    }
  }
}
