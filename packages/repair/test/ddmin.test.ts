import { LimitError } from "@backout/datalog/model";
import { expect, test } from "vitest";
import { type Question, solveDdmin } from "../src/index.js";
import { allSubsets, contains, costOf, passing } from "./brute-force.js";
import { randomProblem } from "./random-problem.js";

function questionOf(changes: number, more: Partial<Question> = {}): Question {
  return { verb: "rollback", groups: Array.from({ length: changes }, (_, i) => ({ changes: [i], cost: 1 })), ...more };
}

test.each([false, true])(
  "answers are valid and 1-minimal, and no set is tested twice, with feedback: %s",
  async (feedback) => {
    for (let seed = 0; seed < 250; seed++) {
      const problem = randomProblem(seed, { aggregates: true, negation: true, feedback, farGoals: false });
      const { ground, question, goals } = problem;
      const valid = passing(allSubsets(problem));
      const validGroups = valid.map(({ groups }) => groups);
      const asked: string[] = [];
      const outcome = await solveDdmin(question, (changes) => {
        asked.push(String(changes));
        return ground.check(question.verb, goals)(changes);
      });
      expect([outcome.tests, new Set(asked).size]).toEqual([asked.length, asked.length]);
      expect(outcome.status === "impossible").toBe(valid.length === 0);
      if (outcome.status === "impossible") continue;
      if (outcome.status === "unknown") expect.unreachable(`seed ${seed}`);
      for (const answer of outcome.answers) {
        expect(validGroups).toContainEqual(answer);
        expect(costOf(question, answer)).toBeGreaterThanOrEqual(valid[0].cost);
        for (const i of answer.keys()) expect(validGroups).not.toContainEqual(answer.toSpliced(i, 1));
        expect(outcome.answers.filter((other) => contains(answer, other))).toHaveLength(1);
      }
    }
  },
);

test("one culprit among 1,024 takes at most two tests per halving", async () => {
  const outcome = await solveDdmin(questionOf(1024), async (changes) => changes.includes(1023));
  expect(outcome).toMatchObject({ status: "minimum", answers: [[1023]] });
  expect(outcome.tests).toBeLessThanOrEqual(2 + 2 * 10);
});

test("where flipping everything fails, the cheapest subset that passes is found", async () => {
  const groups = [5, 1, 1, 9].map((cost, change) => ({ changes: [change], cost }));
  const outcome = await solveDdmin({ verb: "rollback", groups }, async (changes) =>
    ["0", "1,2"].includes(String(changes)),
  );
  expect(outcome).toMatchObject({ answers: [[1, 2]] });
});

test("the search of subsets gives up where there are too many and no deadline", async () => {
  expect(await solveDdmin(questionOf(40), async () => false)).toMatchObject({ status: "unknown", reason: "stuck" });
});

test("a time limit gives the smallest set that has passed, or nothing", async () => {
  let left = 3;
  const outcome = await solveDdmin(questionOf(8), async (changes) => {
    if (left-- === 0) throw new LimitError("time", "too slow");
    return changes.includes(0);
  });
  expect(outcome).toMatchObject({ status: "verified", answers: [[0, 1, 2, 3]] });
  const late = await solveDdmin(questionOf(8, { deadline: -1 }), async () => true);
  expect(late).toMatchObject({ status: "unknown", reason: "time" });
});
