import { LimitError } from "@backout/datalog/model";
import { afterEach, expect, test, vi } from "vitest";
import { CircuitBuilder } from "../src/circuit/builder.js";
import { type Check, type Outcome, type Question, solveExact } from "../src/index.js";
import { allSubsets, costOf, minimalAnswers } from "./brute-force.js";
import { Ground, yes } from "./ground.js";
import { affineLines, hittingSet, mendingOneBreaksAnother } from "./known-problems.js";
import { type Problem, randomProblem } from "./random-problem.js";
import { startWith } from "./shares.js";

function solve({ ground, question, goals }: Problem, more: Partial<Question> = {}, check?: Check): Promise<Outcome> {
  return solveExact({ ...question, ...more }, ground.slice(goals), check ?? ground.check(question.verb, goals));
}

afterEach(() => {
  vi.restoreAllMocks();
  startWith("cuts");
});

test.each([
  { aggregates: false, negation: false, feedback: false, by: "cuts" },
  { aggregates: false, negation: true, feedback: true, by: "cuts" },
  { aggregates: true, negation: true, feedback: false, by: "cuts" },
  { aggregates: true, negation: true, feedback: true, by: "cuts" },
  { aggregates: false, negation: false, feedback: true, by: "cores" },
  { aggregates: true, negation: true, feedback: false, by: "cores" },
  { aggregates: true, negation: true, feedback: true, by: "cores" },
  { aggregates: true, negation: true, feedback: true, by: "highs" },
] as const)("answers and conflicts are those of brute force: %o", async (shape) => {
  startWith(shape.by);
  const statuses = new Set<string>();
  for (let seed = 0; seed < (shape.by === "highs" ? 150 : 400); seed++) {
    const problem = randomProblem(seed, { ...shape, farGoals: false });
    const subsets = allSubsets(problem);
    const expected = minimalAnswers(subsets);
    const outcome = await solve(problem);
    statuses.add(outcome.status);
    expect(outcome.status, `seed ${seed}`).toBe(expected.length > 0 ? "minimum" : "impossible");
    if (outcome.status === "impossible") {
      const canHold = (goals: readonly number[]): boolean => subsets.some(({ meets }) => goals.every((g) => meets[g]));
      expect(canHold(outcome.conflict)).toBe(false);
      for (const i of outcome.conflict.keys()) expect(canHold(outcome.conflict.toSpliced(i, 1))).toBe(true);
    } else if (outcome.status === "minimum") {
      const keys = new Set(outcome.answers.map(String));
      expect(keys.size).toBe(Math.min(expected.length, problem.question.alternatives ?? 1));
      expect(expected.map(({ groups }) => String(groups))).toEqual(expect.arrayContaining([...keys]));
      outcome.answers.forEach((answer, i) => {
        expect(costOf(problem.question, answer), `seed ${seed}`).toBeCloseTo(expected[i].cost, 10);
      });
      expect(outcome.lowerBound).toBeCloseTo(expected[0].cost, 10);
    }
  }
  expect(statuses).toEqual(new Set(["minimum", "impossible"]));
});

test("a derivation that neither state has is rolled back too, with one call of the engine", async () => {
  const outcome = await solve(mendingOneBreaksAnother());
  expect(outcome).toEqual({
    status: "minimum",
    answers: [[0, 1, 2]],
    accounts: [[[1], [0], [0]]],
    lowerBound: 3,
    tests: 1,
  });
});

test("hitting all lines of the affine space of 27 points takes 18", async () => {
  expect(await solve(affineLines())).toMatchObject({ status: "minimum", lowerBound: 18 });
});

test("a count that must fall from 60 to at most 25 takes 35 changes", async () => {
  const ground = new Ground();
  const members = Int32Array.from({ length: 60 }, () => ground.input("insert"));
  const group = { operator: "count", type: "number", certain: new Int32Array(), members, values: members } as const;
  const tooMany = ground.aggregate(
    1,
    group,
    Array.from({ length: 35 }, (_, i) => 26 + i),
  );
  const goals = [{ node: ground.node(1, ...tooMany.map((node) => [yes(node)])), holds: false }];
  const outcome = await solve({ ground, question: ground.question("rollback"), goals });
  expect(outcome).toMatchObject({ status: "minimum", lowerBound: 35 });
});

test.each([false, true])("a chain a million deep is solved, closed to a ring or not: %s", async (isRing) => {
  const ground = new Ground();
  const [a, b, c] = [ground.input("insert"), ground.input("insert"), ground.input("insert")];
  const first = ground.node(1, [yes(a)]);
  let last = first;
  for (let i = 0; i < 1_000_000; i++) last = ground.node(1, [yes(last), yes(i % 2 ? b : c)]);
  if (isRing) ground.edges[first].push([yes(last)]);
  const problem = { ground, question: ground.question("rollback"), goals: [{ node: last, holds: false }] };
  const outcome = await solve(problem, { excluded: [1, 2] }, async (changes) => changes.length > 0);
  expect(outcome).toMatchObject({ status: "minimum", answers: [[0]] });
  const localized = { ...problem, question: ground.question("localize"), goals: [{ node: last, holds: true }] };
  expect(await solve(localized, {}, async (changes) => changes.length === 3)).toMatchObject({ answers: [[0, 1, 2]] });
});

test("100,000 goals over 10,000 changes need the two changes that all of them share", async () => {
  const problem = hittingSet(
    10_000,
    Array.from({ length: 100_000 }, (_, i) => [i % 2, 2 + (i % 9998)]),
  );
  const outcome = await solve(problem, {}, async (changes) => changes.includes(0) && changes.includes(1));
  expect(outcome).toMatchObject({ status: "minimum", answers: [[0, 1]] });
});

test("an answer that the engine rejects is an error, never an answer", async () => {
  await expect(solve(mendingOneBreaksAnother(), {}, async () => false)).rejects.toThrow(/internal error/);
});

test("a cycle through a negation is refused", async () => {
  const ground = new Ground();
  ground.node(1, [3]);
  ground.node(1, [0]);
  const problem = { ground, question: ground.question("rollback"), goals: [{ node: 0, holds: true }] };
  await expect(solve(problem)).rejects.toThrow(/negation/);
});

test("a group that is both forced and excluded leaves no answer", async () => {
  const outcome = await solve(hittingSet(2, [[0, 1]]), { forced: [0], excluded: [0] });
  expect(outcome).toMatchObject({ status: "impossible", conflict: [] });
});

test("the deadline gives a verified answer with no spare group, and a true lower bound", async () => {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => now);
  const problem = affineLines();
  const onProgress = (): void => {
    now = 2000;
  };
  const outcome = await solve(problem, { deadline: 1000, onProgress });
  if (outcome.status !== "verified") expect.unreachable(outcome.status);
  const check = problem.ground.check("rollback", problem.goals);
  const [answer] = outcome.answers;
  expect(await check(answer)).toBe(true);
  for (const i of answer.keys()) expect(await check(answer.toSpliced(i, 1))).toBe(false);
  expect(outcome.lowerBound).toBeLessThanOrEqual(18);
});

test("no answer is known when the deadline has passed, or when the engine runs out of time", async () => {
  const unknown = { status: "unknown", reason: "time" };
  expect(await solve(mendingOneBreaksAnother(), { deadline: -1 })).toMatchObject(unknown);
  const check: Check = () => Promise.reject(new LimitError("time", "too slow"));
  expect(await solve(mendingOneBreaksAnother(), {}, check)).toMatchObject(unknown);
});

test("the signal ends the search with its reason", async () => {
  const controller = new AbortController();
  const onProgress = (): void => controller.abort(new Error("enough"));
  await expect(solve(affineLines(), { signal: controller.signal, onProgress })).rejects.toThrow("enough");
});

test("the deadline, the signal and other limits strike while a large slice is simplified", async () => {
  const ground = new Ground();
  let node = ground.input("insert");
  for (let link = 0; link < 150_000; link++) node = ground.node(1, [yes(node)]);
  const problem = { ground, question: ground.question("rollback"), goals: [{ node, holds: false }] };
  const simplified = vi.spyOn(CircuitBuilder.prototype, "finish");
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (now += 100));
  expect(await solve(problem, { deadline: 900 })).toMatchObject({ status: "unknown", reason: "time" });
  let looks = 0;
  const checkLimits = (): void => {
    if (++looks === 3) throw new LimitError("memory", "too much");
  };
  await expect(solve(problem, { checkLimits })).rejects.toThrow("too much");
  const controller = new AbortController();
  setImmediate(() => setImmediate(() => controller.abort("enough")));
  await expect(solve(problem, { signal: controller.signal })).rejects.toBe("enough");
  expect(simplified).not.toHaveBeenCalled();
});
