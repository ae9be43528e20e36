import { expect, test } from "vitest";
import { type Outcome, type Question, solvePaper } from "../src/index.js";
import { allSubsets, contains, costOf, passing } from "./brute-force.js";
import { Ground, no, yes } from "./ground.js";
import { groundSource } from "./ground-source.js";
import { hittingSet, mendingOneBreaksAnother } from "./known-problems.js";
import { type Problem, randomProblem } from "./random-problem.js";

function solve(problem: Problem, more: Partial<Question> = {}): Promise<Outcome> {
  return solvePaper({ ...problem.question, ...more }, groundSource(problem));
}

test.each([false, true])(
  "answers are valid and never cheaper than the minimum, with feedback: %s",
  async (feedback) => {
    for (let seed = 0; seed < 250; seed++) {
      const problem = randomProblem(seed, { aggregates: false, negation: true, feedback, farGoals: true });
      const valid = passing(allSubsets(problem));
      const outcome = await solve(problem);
      if (!("answers" in outcome)) {
        expect(outcome).toMatchObject(outcome.status === "impossible" && valid.length === 0 ? {} : { reason: "stuck" });
        expect(problem.question.excluded?.length, `seed ${seed}`).toBeGreaterThan(0);
        continue;
      }
      for (const answer of outcome.answers) {
        expect(valid.map(({ groups }) => groups)).toContainEqual(answer);
        expect(costOf(problem.question, answer)).toBeGreaterThanOrEqual(valid[0].cost);
        expect(outcome.answers.filter((other) => contains(answer, other))).toHaveLength(1);
      }
      if (outcome.status === "minimum") expect(costOf(problem.question, outcome.answers[0])).toBe(valid[0].cost);
    }
  },
);

test("the ILP is optimal for unwanted tuples of a positive program under insertions", async () => {
  for (let seed = 0; seed < 150; seed++) {
    const random = randomProblem(seed, { aggregates: false, negation: false, feedback: false, farGoals: true });
    const { ground } = random;
    for (const [i, input] of ground.inputs.entries()) ground.inputs[i] = { ...input, op: "insert" };
    const before = ground.evaluate("localize", []);
    const goals = random.goals.filter(({ node }) => before[node] === 0).map(({ node }) => ({ node, holds: false }));
    const problem = { ground, goals, question: ground.question("rollback") };
    const outcome = await solve(problem);
    expect("answers" in outcome && outcome.answers[0].length).toBe(passing(allSubsets(problem))[0].cost);
  }
});

test("a graph too large for one model gets the same optimum: every second node of a path", async () => {
  const outcome = await solve(
    hittingSet(
      801,
      Array.from({ length: 800 }, (_, i) => [i, i + 1]),
    ),
  );
  expect(outcome).toMatchObject({ answers: [Array.from({ length: 400 }, (_, i) => 2 * i + 1)] });
});

test("an answer that mends one fault and causes another is extended", async () => {
  expect(await solve(mendingOneBreaksAnother())).toMatchObject({ status: "verified", answers: [[0, 1, 2]], tests: 3 });
});

test("negated tuples pass from each problem to its dual within one round", async () => {
  const ground = new Ground();
  const fact = ground.input("insert");
  const e = ground.node(1, [yes(fact)]);
  const c = ground.node(2, [no(e)]);
  const goals = [{ node: ground.node(3, [no(c)]), holds: false }];
  expect(await solve({ ground, goals, question: ground.question("rollback") })).toMatchObject({
    answers: [[0]],
    tests: 2,
  });
});

test("a goal that the far state breaks too leaves the method stuck", async () => {
  const ground = new Ground();
  const goals = [{ node: ground.node(1, []), holds: false }];
  ground.input("insert");
  const outcome = await solve({ ground, goals, question: ground.question("rollback") });
  expect(outcome).toMatchObject({ status: "unknown", reason: "stuck" });
});

test("alternatives come cheapest first", async () => {
  const groups = [3, 1, 2].map((cost, change) => ({ changes: [change], cost }));
  expect(await solve(hittingSet(3, [[0, 1, 2]]), { groups, alternatives: 5 })).toMatchObject({
    answers: [[1], [2], [0]],
  });
});

test("the deadline and the signal are honoured", async () => {
  expect(await solve(mendingOneBreaksAnother(), { deadline: -1 })).toMatchObject({ status: "unknown", reason: "time" });
  await expect(solve(mendingOneBreaksAnother(), { signal: AbortSignal.abort(new Error("enough")) })).rejects.toThrow(
    "enough",
  );
});
