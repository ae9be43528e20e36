import type { Edges, NodeId } from "@backout/protocol";
import { Heights, UNPROVABLE } from "../heights.js";

/**
 * A strongly connected component of a derivation graph, with its nodes numbered from 0. No premise is negated. Premises
 * outside the component are left out, and the product of their counts is the edge's weight.
 */
export interface ComponentGraph extends Edges {
  readonly weights: readonly bigint[];
}

/** Counting the proofs of `node` that use only the nodes of `among`. Each of those occurs below it, and has such a proof itself. */
export interface Subproblem {
  readonly node: NodeId;
  readonly among: Uint8Array;
}

/** The proofs that start with one edge: its weight, times the count of each premise. */
export interface Product {
  readonly weight: bigint;
  readonly premises: readonly NodeId[];
}

/** Splits subproblems into smaller ones. Each has a proof, so no work goes into a dead end. */
export class Component {
  private readonly heights: Heights;

  constructor(readonly graph: ComponentGraph) {
    this.heights = new Heights({ ...graph, inputs: [] });
  }

  get size(): number {
    return this.graph.edgeStart.length - 1;
  }

  /** `allowed` has the nodes that the premises' proofs can keep to. */
  split({ node, among }: Subproblem): { products: Product[]; allowed: Uint8Array } {
    const heights = this.heights.without({ has: (other) => other === node || among[other] === 0 });
    const allowed = new Uint8Array(this.size);
    for (let other = 0; other < allowed.length; other++) allowed[other] = Number(heights[other] !== UNPROVABLE);
    return { products: this.productsOf(node, (premise) => allowed[premise] === 1), allowed };
  }

  /** The subproblem of a node within `allowed`, or its count if no cycle is left below the node. */
  narrow(node: NodeId, allowed: Uint8Array): Subproblem | bigint {
    const [OPEN, DONE] = [1, 2];
    const marks = new Uint8Array(this.size);
    const order: NodeId[] = [];
    let isCyclic = false;
    for (const stack = [node]; stack.length > 0; ) {
      const top = stack.pop() as NodeId;
      if (top < 0) {
        marks[~top] = DONE;
        order.push(~top);
      } else if (marks[top] === 0) {
        marks[top] = OPEN;
        stack.push(~top);
        isCyclic = this.pushPremises(top, allowed, stack, (premise) => marks[premise] === OPEN) || isCyclic;
      }
    }
    return isCyclic ? { node, among: marks.map((mark) => mark >> 1) } : this.countsInOrder(order)[node];
  }

  /** By node, how many of its proofs have each premise earlier in `order` than its head. */
  countsInOrder(order: readonly NodeId[]): bigint[] {
    const counts = new Array<bigint>(this.size);
    for (const node of order) {
      let sum = 0n;
      for (const { weight, premises } of this.productsOf(node, (premise) => counts[premise] !== undefined))
        sum += premises.reduce((product, premise) => product * counts[premise], weight);
      counts[node] = sum;
    }
    return counts;
  }

  /** Pushes the premises of the node's edges that keep to `allowed`, and tells whether any passes the test. */
  private pushPremises(node: NodeId, allowed: Uint8Array, stack: NodeId[], test: (node: NodeId) => boolean): boolean {
    const { edgeStart, premiseStart, premises } = this.graph;
    let passes = false;
    for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) {
      const end = premiseStart[edge + 1];
      let at = premiseStart[edge];
      while (at < end && allowed[premises[at] >> 1] === 1) at++;
      for (at = at < end ? end : premiseStart[edge]; at < end; at++) {
        stack.push(premises[at] >> 1);
        passes ||= test(premises[at] >> 1);
      }
    }
    return passes;
  }

  private productsOf(node: NodeId, isUsable: (premise: NodeId) => boolean): Product[] {
    const { edgeStart, premiseStart, premises: all, weights } = this.graph;
    const products: Product[] = [];
    for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) {
      const premises: NodeId[] = [];
      for (let at = premiseStart[edge]; at < premiseStart[edge + 1]; at++) premises.push(all[at] >> 1);
      if (premises.every(isUsable)) products.push({ weight: weights[edge], premises });
    }
    return products;
  }
}

export function keyOf({ node, among }: Subproblem): string {
  return `${node} ${Buffer.from(among.buffer, among.byteOffset, among.length).toString("latin1")}`;
}
