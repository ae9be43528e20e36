import type { Literal } from "../circuit/circuit.js";
import type { Clock } from "../clock.js";
import { type Optimum, solveOnHighs } from "../highs/solve.js";
import { IntegerProgram, type Term } from "../integer-program.js";
import { type Formula, type Row, rowOf } from "../sat/formula.js";
import { connect } from "./connected.js";
import type { Cut, Flips } from "./cut.js";
import type { Proposal } from "./master.js";

/** Constraints that share no column with any others. */
interface Subproblem {
  readonly columns: number[];
  readonly clauses: Int32Array[];
  readonly rows: Row[];
}

/** Heavier weights would strain the solver's tolerances. */
const HEAVIEST = 1e6;
/** Smaller subproblems go to HiGHS together, since a call takes longer than their search. */
const LEAST_COLUMNS = 30;

/**
 * Gives HiGHS the circuit itself, as its formula, with the cuts. Every answer meets those, so the optimum is a lower bound.
 * They allow more only where a cycle may support itself, an aggregate is left free, or a row is rounded.
 */
export class Completion {
  /** Whether the last call ended at its limit of nodes. */
  wasStopped = false;
  /** Constraints are only added, so a subproblem with the same first column and the same sizes is the same. */
  private readonly solved = new Map<string, Optimum>();

  constructor(
    private readonly formula: Formula,
    private readonly costs: Float64Array,
    private readonly clock: Clock,
  ) {}

  /** With an answer that is `known`, HiGHS starts from it, and searches at most `mostNodes` nodes of each subproblem. */
  async propose(cuts: readonly Cut[], known?: Flips, mostNodes?: number): Promise<Proposal | "infeasible"> {
    const { costs } = this;
    const subproblems = await this.split(cuts);
    if (!subproblems) return "infeasible";
    const flips = Uint8Array.from(costs, (_, variable) => Number(this.formula.isFixed[2 * variable]));
    let lowerBound = flips.reduce((sum, flipped, variable) => sum + flipped * costs[variable], 0);
    let proven = true;
    this.wasStopped = false;
    for (const subproblem of subproblems) {
      const { columns, clauses, rows } = subproblem;
      const key = [columns[0], columns.length, clauses.length, rows.length].join();
      // A subproblem's variables are its first columns.
      const start =
        known &&
        Float64Array.from(
          columns.filter((it) => it < costs.length),
          (it) => known[it],
        );
      const optimum =
        this.solved.get(key) ??
        (await solveOnHighs(await this.programOf(subproblem), this.clock, start && { start, mostNodes }));
      if (optimum === "infeasible") return optimum;
      if (optimum.proven) this.solved.set(key, optimum);
      for (const one of optimum.ones) if (columns[one] < costs.length) flips[columns[one]] = 1;
      lowerBound += optimum.lowerBound;
      proven &&= optimum.proven;
      this.wasStopped ||= optimum.isStopped;
    }
    return { flips, proven, lowerBound };
  }

  /** Undefined if the fixed literals alone break a constraint. */
  private async split(cuts: readonly Cut[]): Promise<Subproblem[] | undefined> {
    const { columns, clauseStart, literals, isFixed } = this.formula;
    const clauses: Int32Array[] = [];
    for (let at = 0; at < clauseStart.length - 1 + cuts.length; at++) {
      const clause =
        cuts[at]?.literals ?? literals.subarray(clauseStart[at - cuts.length], clauseStart[at - cuts.length + 1]);
      if (!clause.some((literal) => isFixed[literal])) clauses.push(clause.filter((literal) => !isFixed[literal ^ 1]));
      if (this.clock.isDueAfter(20 + clause.length)) await this.clock.tick();
    }
    const settled = (literal: Literal): Literal => (isFixed[literal] ? 1 : isFixed[literal ^ 1] ? 0 : literal);
    const rows = this.formula.rows
      .map((row) =>
        rowOf(
          Array.from(row.literals, (literal, at) => [settled(literal), row.weights[at]]),
          row.bound,
        ),
      )
      .filter(({ bound }) => bound > 0);
    const all = [...clauses, ...rows.map((row) => row.literals)];
    if (all.some(({ length }) => length === 0)) return undefined;

    const rootOf = connect(all, columns);
    const isUsed = new Uint8Array(columns);
    for (const own of all) for (const literal of own) isUsed[literal >> 1] = 1;
    const used = [...isUsed.keys()].filter((column) => isUsed[column] === 1);
    const sizes = new Int32Array(columns);
    for (const column of used) sizes[rootOf(column)]++;
    const subproblemOf: Subproblem[] = [];
    const subproblems: Subproblem[] = [];
    let [batch, batchSize]: [Subproblem | undefined, number] = [undefined, 0];
    for (const column of used) {
      const root = rootOf(column);
      if (!subproblemOf[root]) {
        const isSmall = sizes[root] < LEAST_COLUMNS;
        const subproblem: Subproblem =
          isSmall && batch && batchSize < LEAST_COLUMNS ? batch : { columns: [], clauses: [], rows: [] };
        if (subproblem !== batch) subproblems.push(subproblem);
        if (isSmall) [batch, batchSize] = [subproblem, sizes[root] + (subproblem === batch ? batchSize : 0)];
        subproblemOf[root] = subproblem;
      }
      subproblemOf[root].columns.push(column);
    }
    for (const clause of clauses) subproblemOf[rootOf(clause[0] >> 1)].clauses.push(clause);
    for (const row of rows) subproblemOf[rootOf(row.literals[0] >> 1)].rows.push(row);
    return subproblems;
  }

  private async programOf({ columns, clauses, rows }: Subproblem): Promise<IntegerProgram> {
    const program = new IntegerProgram();
    const own = new Map(columns.map((column) => [column, program.addColumn(this.costs[column] ?? 0)]));
    const local = (literal: Literal): number => (own.get(literal >> 1) ?? 0) ^ (literal & 1);
    for (const clause of clauses) {
      program.addClause(clause.map(local));
      if (this.clock.isDueAfter(20 * clause.length)) await this.clock.tick();
    }
    for (const { literals, weights, bound } of rows) {
      // Dividing and rounding up keeps every solution, and by a common divisor it adds none.
      const divisor = weights.reduce(greatestCommonDivisor);
      const scale = divisor * Math.ceil(weights[0] / divisor / HEAVIEST);
      const terms = Array.from(literals, (literal, at): Term => [local(literal), Math.ceil(weights[at] / scale)]);
      program.addRow(terms, Math.ceil(bound / scale));
    }
    return program;
  }
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
