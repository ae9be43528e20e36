import { IntList } from "@backout/store/memory";
import { type Aggregate, type Circuit, CYCLE, FALSE, GATE, LEAF, type Literal, TRUE } from "./circuit.js";
import { Draft } from "./draft.js";

/** Writes a circuit component by component. A gate that is a constant, a literal or an earlier gate gets no node. */
export class CircuitBuilder {
  readonly draft: Draft;
  private readonly edgeStart = IntList.of(0);
  private readonly premiseStart = IntList.of(0);
  private readonly premises = new IntList();
  private readonly componentStart = IntList.of(0);
  private readonly componentKind = new IntList();
  private readonly componentOf = new IntList();
  private readonly aggregates: Aggregate[] = [];
  /** The gates, open-addressed by the hash of their edges. */
  private readonly gates: Int32Array;

  constructor(
    private readonly variables: number,
    mostOtherNodes: number,
  ) {
    this.draft = new Draft(1 + variables + mostOtherNodes);
    this.gates = new Int32Array(4 << (31 - Math.clz32(mostOtherNodes | 1)));
    for (let node = 0; node <= variables; node++) {
      this.endNode();
      this.endComponent(LEAF);
    }
  }

  get nextNode(): number {
    return this.componentOf.length;
  }

  /** The literal that is equivalent to the draft. */
  addGate(): Literal {
    const firstEdge = this.premiseStart.length - 1;
    const firstPremise = this.premises.length;
    const hash = this.draft.moveTo(this.premiseStart, this.premises);
    const edges = this.premiseStart.length - 1 - firstEdge;
    const size = this.premises.length - firstPremise;
    let literal: Literal;
    if (size === 0) literal = edges === 0 ? FALSE : TRUE;
    else if (size === 1) literal = this.premises.items[firstPremise];
    else {
      const mask = this.gates.length - 1;
      let slot = hash & mask;
      while (this.gates[slot] !== 0 && !this.hasEdges(this.gates[slot], firstEdge, edges)) slot = (slot + 1) & mask;
      if (this.gates[slot] === 0) {
        this.gates[slot] = this.nextNode;
        this.endNode();
        this.endComponent(GATE);
        return 2 * this.gates[slot];
      }
      literal = 2 * this.gates[slot];
    }
    this.premiseStart.length = firstEdge + 1;
    this.premises.length = firstPremise;
    return literal;
  }

  /** Makes the draft the next node, as it is: other nodes of its cycle already refer to it. */
  addCycleNode(): void {
    this.draft.moveTo(this.premiseStart, this.premises);
    this.endNode();
  }

  endCycle(): void {
    this.endComponent(CYCLE);
  }

  /** Gives the literal of each result. */
  addAggregate(aggregate: Aggregate): Literal[] {
    const results = aggregate.results.map((result) => ({ ...result, node: this.endNode() }));
    this.endComponent(this.aggregates.length);
    this.aggregates.push({ ...aggregate, results });
    return results.map(({ node }) => 2 * node);
  }

  finish(): Circuit {
    return {
      variables: this.variables,
      edgeStart: this.edgeStart.view(),
      premiseStart: this.premiseStart.view(),
      premises: this.premises.view(),
      aggregates: this.aggregates,
      componentStart: this.componentStart.view(),
      componentKind: this.componentKind.view(),
      componentOf: this.componentOf.view(),
    };
  }

  private endNode(): number {
    this.edgeStart.push(this.premiseStart.length - 1);
    this.componentOf.push(this.componentKind.length);
    return this.nextNode - 1;
  }

  private endComponent(kind: number): void {
    this.componentKind.push(kind);
    this.componentStart.push(this.nextNode);
  }

  private hasEdges(gate: number, firstEdge: number, edges: number): boolean {
    const gateEdge = this.edgeStart.items[gate];
    if (this.edgeStart.items[gate + 1] - gateEdge !== edges) return false;
    const start = this.premiseStart.items;
    const premises = this.premises.items;
    const shift = start[firstEdge] - start[gateEdge];
    for (let i = 1; i <= edges; i++) if (start[firstEdge + i] - start[gateEdge + i] !== shift) return false;
    for (let i = start[gateEdge]; i < start[gateEdge + edges]; i++)
      if (premises[i] !== premises[i + shift]) return false;
    return true;
  }
}
