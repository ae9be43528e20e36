import { IntList } from "@backout/store/memory";
import {
  type Aggregate,
  type Circuit,
  CYCLE,
  FALSE,
  GATE,
  type Literal,
  sizeOfNode,
  TRUE,
} from "../circuit/circuit.js";
import type { Cone } from "../circuit/cones.js";
import { linearSumOf } from "../circuit/linear-sum.js";
import type { Clock } from "../clock.js";

/** The weights of the literals that hold add up to `bound` or more. They are positive and whole, the heaviest first. */
export interface Row {
  readonly literals: Int32Array;
  readonly weights: Float64Array;
  readonly bound: number;
}

/** An edge of a cycle. Its `support` holds exactly if all its premises do, and `inner` has those in the cycle. */
export interface LoopEdge {
  readonly head: number;
  readonly support: Literal;
  readonly inner: readonly number[];
}

/**
 * Constraints that every answer meets, if each node has its true value. The columns are the circuit's nodes, and then
 * some for edges and for thresholds of sums.
 */
export interface Formula {
  readonly columns: number;
  /** Clause `c` is the literals from `clauseStart[c]` up to `clauseStart[c + 1]`. */
  readonly clauseStart: Int32Array;
  readonly literals: Int32Array;
  /** Per literal, whether it is a clause by itself. */
  readonly isFixed: readonly boolean[];
  readonly rows: readonly Row[];
  /** The edges of the cycles whose nodes may hold only if they are founded. The clauses do not say that. */
  readonly loops: readonly LoopEdge[];
  /** Whether some aggregate's results are left free. */
  readonly hasFreeResults: boolean;
}

/**
 * Writes the goals, and then, from the top down, what each literal that a clause asks for implies: a node that must fail
 * has no edge that holds, and one that must hold has some. What no goal asks for is left out.
 */
export async function formulaOf(circuit: Circuit, cone: Cone, goals: Int32Array, clock: Clock): Promise<Formula> {
  const writer = new Writer(circuit);
  for (const goal of goals) writer.demand([goal]);
  for (const component of cone.components.toReversed()) {
    const kind = circuit.componentKind[component];
    const [from, to] = [circuit.componentStart[component], circuit.componentStart[component + 1]];
    const { isAsked } = writer;
    let [mustHold, mustFail] = [false, false];
    for (let node = from; node < to; node++) {
      mustHold ||= isAsked[2 * node];
      mustFail ||= isAsked[2 * node + 1];
    }
    if (kind >= 0 && (mustHold || mustFail)) writer.addAggregate(circuit.aggregates[kind]);
    for (let node = from; node < to && (kind === GATE || kind === CYCLE); node++) {
      if (mustFail) writer.addFailing(node);
      if (mustHold) writer.addHolding(node, kind === CYCLE ? from : undefined);
      if (clock.isDueAfter(8 * sizeOfNode(circuit, node))) await clock.tick();
    }
  }
  return writer.finish();
}

/** The row that says: the sum of `terms` is at least `bound`. Weights may be negative, and literals repeated. */
export function rowOf(terms: Iterable<readonly [Literal, number]>, bound: number): Row {
  const byColumn = new Map<number, number>();
  let needed = bound;
  for (const [literal, weight] of terms) {
    if (literal & 1) needed -= weight;
    if (literal > TRUE)
      byColumn.set(literal >> 1, (byColumn.get(literal >> 1) ?? 0) + (literal & 1 ? -weight : weight));
  }
  for (const weight of byColumn.values()) needed -= Math.min(weight, 0);
  const kept = [...byColumn].filter(([, weight]) => weight !== 0 && needed > 0);
  kept.sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  return {
    literals: Int32Array.from(kept, ([column, weight]) => 2 * column + Number(weight < 0)),
    weights: Float64Array.from(kept, ([, weight]) => Math.min(Math.abs(weight), needed)),
    bound: Math.max(needed, 0),
  };
}

class Writer {
  /** Per literal, whether some constraint could rely on it. */
  readonly isAsked: boolean[];
  private readonly isFixed: boolean[];
  private readonly clauseStart = IntList.of(0);
  private readonly literals = new IntList();
  private readonly rows: Row[] = [];
  private readonly loops: LoopEdge[] = [];
  private hasFreeResults = false;

  constructor(private readonly circuit: Circuit) {
    this.isAsked = new Array<boolean>(2 * circuit.componentOf.length).fill(false);
    this.isFixed = this.isAsked.slice();
    this.demand([TRUE]);
  }

  finish(): Formula {
    const { isFixed, rows, loops, hasFreeResults } = this;
    const [clauseStart, literals] = [this.clauseStart.view(), this.literals.view()];
    return { columns: isFixed.length / 2, clauseStart, literals, isFixed, rows, loops, hasFreeResults };
  }

  /** Adds a clause. One that is `implied` only helps the solver, and asks for nothing. */
  demand(clause: readonly Literal[], implied = false): void {
    const { isFixed, isAsked, literals } = this;
    if (clause.some((literal) => isFixed[literal])) return;
    const from = literals.length;
    for (const literal of clause) if (!isFixed[literal ^ 1]) literals.push(literal);
    const isUnit = literals.length === from + 1;
    if (isUnit) isFixed[literals.items[from]] = true;
    for (let i = from; i < literals.length && (isUnit || !implied); i++) isAsked[literals.items[i]] = true;
    this.clauseStart.push(literals.length);
  }

  addFailing(node: number): void {
    const { edgeStart, premiseStart, premises } = this.circuit;
    for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) {
      const clause = [2 * node];
      for (let i = premiseStart[edge]; i < premiseStart[edge + 1]; i++) clause.push(premises[i] ^ 1);
      this.demand(clause);
    }
  }

  /** `cycleStart` is the first node of its cycle, if it lies on one. */
  addHolding(node: number, cycleStart: number | undefined): void {
    const { edgeStart, premiseStart, premises } = this.circuit;
    const bodies: Literal[][] = [];
    for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++)
      bodies.push(Array.from(premises.subarray(premiseStart[edge], premiseStart[edge + 1])));
    const supports = this.addChoice(2 * node, bodies, cycleStart !== undefined);
    if (cycleStart === undefined) return;
    supports.forEach((support, at) => {
      const inner = bodies[at].map((premise) => premise >> 1).filter((premise) => premise >= cycleStart);
      for (const premise of bodies[at]) this.isAsked[premise] = true;
      this.demand([2 * node, support ^ 1], true);
      this.loops.push({ head: node, support, inner });
    });
  }

  /** Each result is some stretches between thresholds of the sum. Two rows tie all thresholds to the members. */
  addAggregate(aggregate: Aggregate): void {
    const linear = linearSumOf(aggregate);
    if (linear === undefined) {
      this.hasFreeResults = true;
      return;
    }
    const { members, results } = aggregate;
    const { weights, low, high } = linear;
    const { isAsked, isFixed } = this;
    const thresholds = new Map<number, Literal>();
    const atLeast = (sum: number): Literal => {
      if (sum <= low || sum > high) return sum <= low ? TRUE : FALSE;
      const literal = thresholds.get(sum) ?? this.addColumn();
      thresholds.set(sum, literal);
      return literal;
    };
    for (const result of results) {
      const own = 2 * result.node;
      if (!isAsked[own] && !isAsked[own + 1]) continue;
      const stretches = linear
        .stretchesOf(result)
        .map(([from, end]) => [atLeast(from), atLeast(end) ^ 1].filter((literal) => literal !== TRUE));
      const mustHold = isAsked[own];
      if (isAsked[own + 1]) for (const body of stretches) this.demand([own, ...body.map((literal) => literal ^ 1)]);
      if (mustHold) this.addChoice(own, stretches, false);
    }
    const steps = [...thresholds].sort(([a], [b]) => a - b);
    const [mustReach, mustStay] = [0, 1].map((sign) => steps.some(([, literal]) => isAsked[literal ^ sign]));
    for (let i = 1; i < steps.length; i++) this.demand([steps[i][1] ^ 1, steps[i - 1][1]]);
    for (let i = steps.length - 1; i > 0; i--) if (isFixed[steps[i][1]]) this.demand([steps[i - 1][1]]);
    const sum = (sign: number): [Literal, number][] => Array.from(members, (member, i) => [member, sign * weights[i]]);
    if (mustReach) {
      const rises = steps.map(([at, literal], i): [Literal, number] => [literal, (steps[i - 1]?.[0] ?? low) - at]);
      this.addRow([...sum(1), ...rises], low);
    }
    if (mustStay) {
      const rises = steps.map(([at, literal], i): [Literal, number] => [literal, (steps[i + 1]?.[0] ?? high + 1) - at]);
      this.addRow([...sum(-1), ...rises], 1 - steps[0][0]);
    }
  }

  /** Says that `head` holds only if one of the bodies does. With `isEachNamed`, gives a literal that equals each. */
  private addChoice(head: Literal, bodies: readonly (readonly Literal[])[], isEachNamed: boolean): Literal[] {
    if (bodies.length === 1 && !isEachNamed) {
      for (const premise of bodies[0]) this.demand([head ^ 1, premise]);
      return [];
    }
    const supports = bodies.map((body) => {
      if (body.length <= 1) return body[0] ?? TRUE;
      const support = this.addColumn();
      for (const premise of body) this.demand([support ^ 1, premise]);
      this.demand([support, ...body.map((premise) => premise ^ 1)], true);
      return support;
    });
    this.demand([head ^ 1, ...supports]);
    return supports;
  }

  private addRow(terms: readonly (readonly [Literal, number])[], bound: number): void {
    const { isFixed } = this;
    const settled = (literal: Literal): Literal => (isFixed[literal] ? TRUE : isFixed[literal ^ 1] ? FALSE : literal);
    const row = rowOf(
      terms.map(([literal, weight]) => [settled(literal), weight]),
      bound,
    );
    for (const literal of row.literals) this.isAsked[literal] = true;
    if (row.bound > 0) this.rows.push(row);
  }

  private addColumn(): Literal {
    this.isAsked.push(false, false);
    return this.isFixed.push(false, false) - 2;
  }
}
