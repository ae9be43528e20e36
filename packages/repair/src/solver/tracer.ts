import { GATE, LEAF, type Literal } from "../circuit/circuit.js";
import type { Lanes } from "../circuit/lanes.js";

/** Finds the variables whose values in lane 0 force a literal's value. Lane 0 must have no open variable. */
export class Tracer {
  /** Premises read so far, by which a caller can ration its traces. */
  work = 0;
  private readonly seenIn: Int32Array;
  private readonly stack: Int32Array;
  private generation = 0;
  private height = 0;

  constructor(private readonly lanes: Lanes) {
    this.seenIn = new Int32Array(lanes.circuit.componentOf.length);
    this.stack = new Int32Array(this.seenIn.length);
  }

  /** Literals of variables that hold, in ascending order. While they do, the node keeps its value. */
  trace(literal: Literal): Int32Array {
    const { sure, circuit, foundingEdge } = this.lanes;
    const { componentKind, componentOf, edgeStart, premiseStart, premises, aggregates } = circuit;
    const reason: Literal[] = [];
    this.generation++;
    this.visit(literal);
    while (this.height > 0) {
      const node = this.stack[--this.height];
      const kind = componentKind[componentOf[node]];
      const isTrue = (sure[2 * node] & 1) === 1;
      if (kind === LEAF) {
        if (node > 0) reason.push(isTrue ? 2 * node : 2 * node + 1);
      } else if (kind >= 0) {
        for (const member of aggregates[kind].members) this.visit(member);
      } else if (isTrue) {
        const edge = kind === GATE ? this.bestTrueEdge(node) : foundingEdge[node];
        for (let i = premiseStart[edge]; i < premiseStart[edge + 1]; i++) this.visit(premises[i]);
      } else {
        // The false nodes reached this way block each other's every edge, so no cycle among them can start to hold.
        for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) this.visit(this.bestFalsePremise(edge));
      }
    }
    return Int32Array.from(reason).sort();
  }

  private visit(literal: Literal): void {
    this.work++;
    if (this.seenIn[literal >> 1] === this.generation) return;
    this.seenIn[literal >> 1] = this.generation;
    this.stack[this.height++] = literal >> 1;
  }

  /** The one that brings in the fewest nodes not yet in the trace. */
  private bestTrueEdge(node: number): number {
    const { edgeStart, premiseStart, premises } = this.lanes.circuit;
    let best = this.lanes.foundingEdge[node];
    let fewest = Number.POSITIVE_INFINITY;
    for (let edge = best; edge < edgeStart[node + 1] && fewest > 0; edge++) {
      let unseen = 0;
      for (let i = premiseStart[edge]; i < premiseStart[edge + 1]; i++) {
        if (!(this.lanes.sure[premises[i]] & 1)) unseen = Number.POSITIVE_INFINITY;
        else if (this.seenIn[premises[i] >> 1] !== this.generation) unseen++;
      }
      if (unseen < fewest) {
        fewest = unseen;
        best = edge;
      }
      this.work++;
    }
    return best;
  }

  /** One that is in the trace already, or else the last: a variable sorts first, and would lengthen the reason. */
  private bestFalsePremise(edge: number): Literal {
    const { premiseStart, premises } = this.lanes.circuit;
    let best = 0;
    for (let i = premiseStart[edge]; i < premiseStart[edge + 1]; i++) {
      if (this.lanes.sure[premises[i]] & 1) continue;
      best = premises[i];
      if (this.seenIn[best >> 1] === this.generation) break;
    }
    return best;
  }
}
