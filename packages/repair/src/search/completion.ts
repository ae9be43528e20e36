import { type Aggregate, type Circuit, isIntegerSum, type Literal, sizeOfNode } from "../circuit/circuit.js";
import type { Clock } from "../clock.js";
import { solveOnHighs } from "../highs/solve.js";
import { IntegerProgram, type Term } from "../integer-program.js";
import type { Cut } from "./cut.js";
import type { Judge } from "./judge.js";
import type { Proposal } from "./master.js";

/** Sums that span more than this get no rows: their coefficients would strain the solver's tolerances. */
const WIDEST_SUM = 1e6;

/**
 * The cheapest flips that meet the cuts and the circuit's completion: a node holds exactly if one of its edges does, and
 * an integer sum is a linear row. Every answer meets those rows, so the optimum is a lower bound. They allow more, since
 * a cycle may support itself and other aggregates are left free. But they say at once what can take exponentially many
 * cuts, such as "at most 20 of these 40".
 */
export async function proposeByCompletion(
  judge: Judge,
  cuts: readonly Cut[],
  costs: Float64Array,
  clock: Clock,
): Promise<Proposal | "infeasible"> {
  const { circuit } = judge.lanes;
  const program = new IntegerProgram();
  const columns = new Map<number, number>();
  const columnOf = (literal: Literal): number => {
    const node = literal >> 1;
    const column = columns.get(node) ?? program.addColumn(node <= circuit.variables ? costs[node] : 0);
    columns.set(node, column);
    return column ^ (literal & 1);
  };
  program.addClause([columnOf(1)]);
  for (const goal of judge.goals) program.addClause([columnOf(goal)]);
  for (const { literals } of cuts) {
    program.addClause(literals.map(columnOf));
    if (clock.isDueAfter(literals.length)) await clock.tick();
  }
  for (const component of judge.cone.components) {
    const kind = circuit.componentKind[component];
    if (kind >= 0) addSum(program, circuit.aggregates[kind], columnOf);
    else {
      for (let node = circuit.componentStart[component]; node < circuit.componentStart[component + 1]; node++) {
        addNode(program, circuit, node, columnOf);
        if (clock.isDueAfter(sizeOfNode(circuit, node))) await clock.tick();
      }
    }
  }
  const optimum = await solveOnHighs(program, clock);
  if (optimum === "infeasible") return optimum;
  const ones = new Set(optimum.ones);
  const flips = new Uint8Array(costs.length);
  for (const [node, column] of columns) if (node <= circuit.variables && ones.has(column >> 1)) flips[node] = 1;
  return { flips, proven: optimum.proven, lowerBound: optimum.lowerBound };
}

function addNode(
  program: IntegerProgram,
  circuit: Circuit,
  node: number,
  columnOf: (literal: Literal) => number,
): void {
  const { edgeStart, premiseStart, premises } = circuit;
  const head = columnOf(2 * node);
  const supports: number[] = [];
  for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) {
    const body = premises.subarray(premiseStart[edge], premiseStart[edge + 1]).map(columnOf);
    program.addClause([head, ...body.map((literal) => literal ^ 1)]);
    const support = body.length === 1 ? body[0] : program.addColumn(0);
    if (body.length > 1) for (const literal of body) program.addClause([support ^ 1, literal]);
    supports.push(support);
  }
  program.addClause([head ^ 1, ...supports]);
}

/** The results and the gaps between them divide the sum's range. It lies in exactly one of these intervals. */
function addSum(program: IntegerProgram, aggregate: Aggregate, columnOf: (literal: Literal) => number): void {
  if (!isIntegerSum(aggregate)) return;
  const { certain, members, values, results } = aggregate;
  const low = values.reduce((sum, value) => sum + Math.min(value, 0), 0);
  const high = values.reduce((sum, value) => sum + Math.max(value, 0), 0);
  if (high - low > WIDEST_SUM) return;
  // What the members must add for a result. The range is so narrow that wrapping around leaves one such number.
  const points = results.map(({ node, value }) => ({ column: columnOf(2 * node), sum: (value - certain[0]) | 0 }));
  const intervals: { column: number; from: number; to: number }[] = [];
  let next = low;
  for (const { column, sum } of points.sort((a, b) => a.sum - b.sum)) {
    if (sum < low || sum > high) program.addClause([column ^ 1]);
    else if (sum < next) {
      const twin = intervals[intervals.length - 1].column;
      program.addClause([column ^ 1, twin]);
      program.addClause([column, twin ^ 1]);
    } else {
      if (sum > next) intervals.push({ column: program.addColumn(0), from: next, to: sum - 1 });
      intervals.push({ column, from: sum, to: sum });
      next = sum + 1;
    }
  }
  if (next <= high) intervals.push({ column: program.addColumn(0), from: next, to: high });
  const sum = (sign: number): Term[] => Array.from(members, (member, i) => [columnOf(member), sign * values[i]]);
  program.addClause(intervals.map(({ column }) => column));
  program.addRow(
    intervals.map(({ column }): Term => [column, -1]),
    -1,
  );
  program.addRow([...sum(1), ...intervals.map(({ column, from }): Term => [column, -from])], 0);
  program.addRow([...sum(-1), ...intervals.map(({ column, to }): Term => [column, to])], 0);
}
