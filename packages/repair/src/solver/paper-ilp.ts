import { type Circuit, FALSE, type Literal, TRUE } from "../circuit/circuit.js";
import type { Cone } from "../circuit/cones.js";
import { Lanes } from "../circuit/lanes.js";
import type { Simplified } from "../circuit/simplify.js";
import type { Clock } from "../clock.js";
import { solveOnHighs } from "../highs/solve.js";
import { IntegerProgram } from "../integer-program.js";
import { Checker } from "./checker.js";
import { flippedVariables } from "./cut.js";
import { Optimizer } from "./optimizer.js";

/** Up to this many nodes and premises, HiGHS gets every row at once. */
const LARGEST_WHOLE_MODEL = 2000;

/**
 * The optimum of Algorithm 2's ILP: the cheapest variables whose flipping leaves no fault a derivation, or undefined if
 * there are none. The circuit is the presolved proof graph, where a leaf supports until its variable is flipped.
 */
export async function disableAllProofs(
  { circuit, goals }: Simplified,
  costs: Float64Array,
  clock: Clock,
): Promise<number[] | undefined> {
  if (goals.includes(FALSE)) return undefined;
  const checker = new Checker(
    new Lanes(circuit),
    goals.filter((goal) => goal !== TRUE),
    clock,
  );
  const { cone } = checker;
  if (cone.components.length === 0) return [...cone.variables];
  if (cone.size <= LARGEST_WHOLE_MODEL) return solveWhole(circuit, cone, checker.goals, costs, clock);
  // The rows of one proof tree sum to "one of its leaves goes", which is a cut. The search adds them tree by tree.
  const search = new Optimizer(checker, [], costs, clock);
  await search.findCheapest();
  return search.best && flippedVariables(search.best);
}

async function solveWhole(
  { componentStart, edgeStart, premiseStart, premises }: Circuit,
  cone: Cone,
  goals: Int32Array,
  costs: Float64Array,
  clock: Clock,
): Promise<number[] | undefined> {
  const program = new IntegerProgram();
  const columns = new Map<number, number>();
  for (const variable of cone.variables) columns.set(variable, program.addColumn(costs[variable]));
  // Whole leaves push each derivable node to 1, so the other columns need not be integer.
  const columnOf = (literal: Literal): number => {
    const column = columns.get(literal >> 1) ?? program.addColumn(0, false);
    columns.set(literal >> 1, column);
    return column ^ (literal & 1);
  };
  for (const component of cone.components) {
    for (let head = componentStart[component]; head < componentStart[component + 1]; head++) {
      for (let edge = edgeStart[head]; edge < edgeStart[head + 1]; edge++) {
        // x1 + ... + xk - head <= k - 1 is the clause "the head holds, or a premise does not".
        const body = premises.subarray(premiseStart[edge], premiseStart[edge + 1]);
        program.addClause([columnOf(2 * head), ...body.map((premise) => columnOf(premise ^ 1))]);
      }
    }
  }
  for (const goal of goals) program.addClause([columnOf(goal)]);
  // A cycle that nothing outside it feeds leaves no variable to choose, and HiGHS no integer column.
  if (cone.variables.length === 0) program.addColumn(0);
  const optimum = await solveOnHighs(program, clock);
  if (optimum === "infeasible") return undefined;
  return optimum.ones.filter((column) => column < cone.variables.length).map((column) => cone.variables[column]);
}
