import { IntList } from "@backout/store/memory";
import type { Circuit, Literal } from "./circuit.js";

/** The part of a circuit that some literals depend on. */
export interface Cone {
  readonly variables: Int32Array;
  /** The other components, in the order of evaluation. */
  readonly components: Int32Array;
  /** How many nodes, premises and members they have. */
  readonly size: number;
}

/** Finds cones on the graph of components, where a large cycle is one step. */
export class Cones {
  private readonly needStart: Int32Array;
  private readonly needs: Int32Array;
  private readonly sizes: Int32Array;
  private readonly seenIn: Int32Array;
  private readonly found: Int32Array;
  private generation = 0;

  constructor(private readonly circuit: Circuit) {
    const { componentStart, componentKind, componentOf, edgeStart, premiseStart, premises, aggregates } = circuit;
    const count = componentKind.length;
    const needs = new IntList();
    const neededBy = new Int32Array(count);
    this.needStart = new Int32Array(count + 1);
    this.sizes = new Int32Array(count);
    for (let component = circuit.variables + 1; component < count; component++) {
      const kind = componentKind[component];
      const literals = kind < 0 ? premises : aggregates[kind].members;
      const from = kind < 0 ? premiseStart[edgeStart[componentStart[component]]] : 0;
      const to = kind < 0 ? premiseStart[edgeStart[componentStart[component + 1]]] : literals.length;
      for (let i = from; i < to; i++) {
        const needed = componentOf[literals[i] >> 1];
        if (neededBy[needed] !== component) needs.push(needed);
        neededBy[needed] = component;
      }
      this.needStart[component + 1] = needs.length;
      this.sizes[component] = to - from + componentStart[component + 1] - componentStart[component];
    }
    this.needs = needs.view();
    this.seenIn = new Int32Array(count);
    this.found = new Int32Array(count);
  }

  of(literals: Iterable<Literal>): Cone {
    const { needStart, needs, seenIn, found } = this;
    const generation = ++this.generation;
    let count = 0;
    const visit = (component: number): void => {
      if (component === 0 || seenIn[component] === generation) return;
      seenIn[component] = generation;
      found[count++] = component;
    };
    for (const literal of literals) visit(this.circuit.componentOf[literal >> 1]);
    let size = 0;
    let variables = 0;
    for (let at = 0; at < count; at++) {
      const component = found[at];
      size += this.sizes[component];
      if (component <= this.circuit.variables) variables++;
      for (let i = needStart[component]; i < needStart[component + 1]; i++) visit(needs[i]);
    }
    const sorted = found.slice(0, count);
    // Reading the marks in order is cheaper than sorting, once the cone is a fair part of the circuit.
    if (16 * count < seenIn.length) sorted.sort();
    else
      for (let component = 0, at = 0; at < count; component++)
        if (seenIn[component] === generation) sorted[at++] = component;
    return { variables: sorted.subarray(0, variables), components: sorted.subarray(variables), size: size + variables };
  }
}
