import { allows, ensures, rangesOf } from "./aggregate-range.js";
import { type Aggregate, type Circuit, CYCLE, GATE, isIntegerSum, type Literal, TRUE } from "./circuit.js";
import { type Cone, Cones } from "./cones.js";
import { Fixpoint } from "./fixpoint.js";

export const ALL_LANES = -1;

/**
 * Evaluates a circuit for 32 assignments at once, one per bit, in which a variable is flipped, not flipped or open.
 * What is sure in a lane holds however its open variables are chosen. In a lane with none open, every node is decided.
 */
export class Lanes {
  /** Per literal, the lanes in which it is sure to hold. Valid for the cone last evaluated. */
  readonly sure: Int32Array;
  readonly cones: Cones;
  private readonly fixpoint: Fixpoint;

  constructor(readonly circuit: Circuit) {
    this.sure = new Int32Array(2 * circuit.componentOf.length);
    this.sure[TRUE] = ALL_LANES;
    this.cones = new Cones(circuit);
    this.fixpoint = new Fixpoint(circuit, this.sure);
  }

  get foundingEdge(): Int32Array {
    return this.fixpoint.foundingEdge;
  }

  /** Says in which lanes a variable's literal holds, and in which its opposite does. In the rest it is open. */
  assign(literal: Literal, holds: number, fails: number): void {
    this.sure[literal] = holds;
    this.sure[literal ^ 1] = fails;
  }

  /** Gives the work that it took. */
  evaluate({ components, size }: Cone): number {
    let work = size;
    const { componentStart, componentKind, aggregates } = this.circuit;
    for (let i = 0; i < components.length; i++) {
      const component = components[i];
      const kind = componentKind[component];
      if (kind === GATE) this.fixpoint.evaluateGate(componentStart[component]);
      else if (kind === CYCLE) this.fixpoint.evaluateCycle(componentStart[component], componentStart[component + 1]);
      else work += this.evaluateAggregate(aggregates[kind]);
    }
    return work;
  }

  private evaluateAggregate(aggregate: Aggregate): number {
    const { sure } = this;
    const { members, results } = aggregate;
    const ranges = rangesOf(aggregate, sure);
    for (const result of results) {
      this.assign(2 * result.node, 0, 0);
      for (const [lanes, range] of ranges) {
        if (!allows(range, result)) sure[2 * result.node + 1] |= lanes;
        else if (ensures(range, result)) sure[2 * result.node] |= lanes;
      }
    }
    return ranges.length * (results.length + (isIntegerSum(aggregate) ? 0 : members.length));
  }
}
