import { expect, test } from "vitest";
import { Lanes } from "../src/circuit/lanes.js";
import { Clock } from "../src/clock.js";
import { solveOnHighs } from "../src/highs/solve.js";
import { IntegerProgram } from "../src/integer-program.js";
import { formulaOf } from "../src/sat/formula.js";
import { branch } from "../src/solver/branch.js";
import { Completion } from "../src/solver/completion.js";
import { circuitOfSlice } from "../src/solver/slice-circuit.js";
import { allSubsets, passing } from "./brute-force.js";
import { Random, randomProblem } from "./random-problem.js";

const VARIABLES = 12;

function randomClauses(
  seed: number,
  prices: readonly number[],
): { clauses: Int32Array[]; costs: Float64Array; optimum: number } {
  const random = new Random(seed);
  const costs = Float64Array.from({ length: VARIABLES }, () => random.pick(prices));
  const clauses = random.list(5, 60, () =>
    Int32Array.from(
      new Set(random.list(2, 4, () => random.below(VARIABLES))),
      (v) => 2 * v + Number(random.below(4) === 0),
    ),
  );
  let optimum = Number.POSITIVE_INFINITY;
  for (let bits = 0; bits < 2 ** VARIABLES; bits++) {
    if (!clauses.every((clause) => clause.some((literal) => ((bits >> (literal >> 1)) & 1) !== (literal & 1))))
      continue;
    optimum = Math.min(
      optimum,
      costs.reduce((sum, cost, v) => sum + cost * ((bits >> v) & 1), 0),
    );
  }
  return { clauses, costs, optimum };
}

function programOf(clauses: readonly Int32Array[], costs: Float64Array): IntegerProgram {
  const program = new IntegerProgram();
  for (const cost of costs) program.addColumn(cost);
  for (const clause of clauses) program.addClause(clause);
  return program;
}

test("branching proves the optimum of brute force, and its bound holds when it gives up", async () => {
  for (let seed = 0; seed < 300; seed++) {
    const { clauses, costs, optimum } = randomClauses(seed, seed % 2 ? [1] : [1, 2, 3, 7]);
    const whole = await branch(clauses, costs, undefined, 0, { improved: 1e9, most: 1e9 }, new Clock());
    expect(whole).toMatchObject({ proven: true, lowerBound: optimum });
    const partial = await branch(clauses, costs, undefined, 0, { improved: 500, most: 500 }, new Clock());
    expect(partial.lowerBound).toBeLessThanOrEqual(optimum);
    if (partial.proven) expect(partial.lowerBound).toBe(optimum);
  }
});

test.each([[[0.1, 0.25, 1 / 3]], [[1e-12, 2e-12, 7e-12]], [[1, 1.000001, 0.999999]]])(
  "HiGHS proves the optimum of brute force under the costs %j",
  async (prices) => {
    for (let seed = 0; seed < 15; seed++) {
      const { clauses, costs, optimum } = randomClauses(seed, prices);
      const found = await solveOnHighs(programOf(clauses, costs), new Clock());
      if (found === "infeasible") expect(optimum).toBe(Number.POSITIVE_INFINITY);
      else {
        expect(found.proven).toBe(true);
        expect(found.ones.reduce((sum, column) => sum + costs[column], 0) / optimum).toBeCloseTo(1, 12);
      }
    }
  },
);

test("HiGHS proves nothing but a bound where costs differ by less than its tolerances", async () => {
  const { clauses, costs, optimum } = randomClauses(1, [1, 1 + 1e-11, Math.PI]);
  const found = await solveOnHighs(programOf(clauses, costs), new Clock());
  if (found === "infeasible") expect.unreachable();
  expect(found.proven).toBe(false);
  expect(found.lowerBound).toBeLessThanOrEqual(optimum);
  expect(found.lowerBound).toBeGreaterThan(0.999 * optimum);
});

test("the completion never rules out the cheapest answer", async () => {
  for (let seed = 0; seed < 300; seed++) {
    const problem = randomProblem(seed, { aggregates: true, negation: true, feedback: false, farGoals: true });
    const clock = new Clock();
    const { circuit, goals, costs } = await circuitOfSlice(
      problem.question,
      problem.ground.slice(problem.goals),
      clock,
    );
    const formula = await formulaOf(circuit, new Lanes(circuit).cones.of(goals), goals, clock);
    const proposal = await new Completion(formula, costs, clock).propose([]);
    if (proposal === "infeasible") expect.unreachable(`seed ${seed}`);
    expect(proposal.proven).toBe(true);
    expect(proposal.lowerBound, `seed ${seed}`).toBeLessThanOrEqual(passing(allSubsets(problem))[0].cost);
  }
});
