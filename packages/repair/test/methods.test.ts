import { afterEach, expect, test, vi } from "vitest";
import { solveExact } from "../src/index.js";
import { Analysis } from "../src/sat/analysis.js";
import { Clauses } from "../src/sat/clauses.js";
import { Completion } from "../src/solver/completion.js";
import { Network } from "../src/solver/max-flow.js";
import { allSubsets, costOf, passing } from "./brute-force.js";
import { Ground, no, yes } from "./ground.js";
import { hittingSet } from "./known-problems.js";
import { type Problem, Random } from "./random-problem.js";
import { startWith } from "./shares.js";

const SOAK = Number(process.env.BACKOUT_SOAK || 1);

afterEach(() => {
  vi.restoreAllMocks();
  startWith("cuts");
});

/** The least cost, which must be proven. */
async function leastCost({ ground, question, goals }: Problem): Promise<number | undefined> {
  const outcome = await solveExact(question, ground.slice(goals), ground.check(question.verb, goals));
  expect(["minimum", "impossible"]).toContain(outcome.status);
  return outcome.status === "minimum" ? costOf(question, outcome.answers[0]) : undefined;
}

function priced(problem: Problem, random: Random, dearest: number): Problem {
  const groups = problem.question.groups.map((group) => ({ ...group, cost: 1 + random.below(dearest) }));
  return { ...problem, question: { ...problem.question, groups } };
}

/** Places that are reached from the first. A change is a road, a road both ways, a place, or some of several roads. */
function roads(random: Random, places: number, changes: number, kinds: number): { ground: Ground; nodes: number[] } {
  const ground = new Ground();
  const inputs = Array.from({ length: changes }, () => ground.input("insert"));
  const nodes = Array.from({ length: places }, () => ground.node(1));
  ground.edges[nodes[0]].push([]);
  const road = (from: number, to: number, input: number): number => ground.edges[to].push([yes(from), yes(input)]);
  for (const input of inputs) {
    const [from, to, kind] = [random.pick(nodes), random.pick(nodes), random.below(kinds)];
    if (kind === 3) for (const edge of ground.edges[to]) edge.push(yes(input));
    else road(from, to, input);
    if (kind === 1 || kind === 2) road(to, from, input);
    if (kind === 4) road(random.pick(nodes), random.pick(nodes), input);
  }
  return { ground, nodes };
}

test("a least cut is the cheapest way to end all paths, where roads share changes or not", async () => {
  const flows = vi.spyOn(Network.prototype, "leastCut");
  for (let seed = 0; seed < 100 * SOAK; seed++) {
    const random = new Random(seed);
    const { ground, nodes } = roads(random, 4, 8, 3 + (seed % 3));
    const goals = random.list(1, 2, () => ({ node: random.pick(nodes.slice(1)), holds: false }));
    const problem = priced({ ground, goals, question: ground.question("rollback") }, random, 5);
    expect(await leastCost(problem), `seed ${seed}`).toBe(passing(allSubsets(problem))[0]?.cost);
  }
  expect(flows.mock.calls.length).toBeGreaterThan(50);
});

test("cores let no cycle found itself, where some places must be reached and others not", async () => {
  startWith("cores");
  for (let seed = 0; seed < 60 * SOAK; seed++) {
    const random = new Random(seed);
    const { ground, nodes } = roads(random, 5, 9, 5);
    const goals = random.list(1, 3, () => ({ node: random.pick(nodes.slice(1)), holds: random.below(4) > 0 }));
    const problem = priced({ ground, goals, question: ground.question("localize") }, random, 5);
    expect(await leastCost(problem), `seed ${seed}`).toBe(passing(allSubsets(problem))[0]?.cost);
  }
});

test("cores and HiGHS agree on problems beyond brute force, with clauses, sums and cycles", async () => {
  const conflicts = vi.spyOn(Analysis.prototype, "learn");
  for (let seed = 0; seed < 6 * SOAK; seed++) {
    const random = new Random(seed);
    const { ground, nodes } = roads(random, 12, 36, 3);
    const some = (): number => random.below(random.below(8) ? 36 : 48);
    const members = Int32Array.from(random.list(20, 20, some));
    const sum = { operator: "sum", type: "number", certain: new Int32Array(), members } as const;
    const [within] = ground.aggregate(2, { ...sum, values: members.map(() => random.below(40) - 10) }, [
      { value: 90, last: 92 },
    ]);
    const clauses = random.list(70, 70, () =>
      ground.node(2, ...random.list(3, 3, () => [(random.below(3) ? yes : no)(some())])),
    );
    const goals = [within, ...clauses, ...nodes.slice(-3)].map((node) => ({ node, holds: true }));
    const problem = priced({ ground, goals, question: ground.question("localize") }, random, seed % 2 ? 1 : 9);
    startWith("cores");
    const byCores = await leastCost(problem);
    startWith("highs");
    expect(byCores, `seed ${seed}`).toBe(await leastCost(problem));
  }
  expect(conflicts.mock.calls.length).toBeGreaterThan(100);
});

test("ten odd rings of 9 and a clique of 12 take 50 + 11, with no call of HiGHS", async () => {
  const highs = vi.spyOn(Completion.prototype, "propose");
  const rings = Array.from({ length: 90 }, (_, at) => [at, at - (at % 9) + ((at + 1) % 9)]);
  const clique = Array.from({ length: 144 }, (_, at) => [90 + (at % 12), 90 + Math.floor(at / 12)]).filter(
    ([a, b]) => a < b,
  );
  expect(await leastCost(hittingSet(102, [...rings, ...clique]))).toBe(61);
  expect(highs).not.toHaveBeenCalled();
});

test("a cover that takes so many conflicts that clauses are forgotten has the optimum that HiGHS finds", async () => {
  const forgetting = vi.spyOn(Clauses.prototype, "reduce");
  const random = new Random(1);
  const problem = hittingSet(
    45,
    random.list(170, 170, () => random.list(3, 4, () => random.below(45))),
  );
  startWith("cores");
  const byCores = await leastCost(problem);
  expect(forgetting).toHaveBeenCalled();
  startWith("highs");
  expect(byCores).toBe(await leastCost(problem));
});

test.each([100, 70_000_000])(
  "a budget over prices up to %i is kept at the cost that a table gives",
  async (dearest) => {
    startWith("highs");
    for (let seed = 0; seed < 8 * SOAK; seed++) {
      const random = new Random(seed);
      const ground = new Ground();
      const members = Int32Array.from({ length: 30 }, () => ground.input("insert"));
      const values = members.map(() => 1 + random.below(dearest));
      const total = values.reduce((sum, value) => sum + value);
      // One less than some members give, which rounding would let through.
      const excess = values.reduce((sum, value) => sum + value * random.below(2), seed % 2);
      const sum = { operator: "sum", type: "number", certain: new Int32Array(), members, values } as const;
      const [over] = ground.aggregate(1, sum, [{ value: total - excess + 1, last: total }]);
      const problem = priced(
        { ground, goals: [{ node: over, holds: false }], question: ground.question("rollback") },
        random,
        9,
      );
      const mostFor = new Array<number>(9 * 30 + 1).fill(0);
      problem.question.groups.forEach(({ cost }, at) => {
        for (let sum = 9 * 30; sum >= cost; sum--)
          mostFor[sum] = Math.max(mostFor[sum], mostFor[sum - cost] + values[at]);
      });
      expect(await leastCost(problem), `seed ${seed}`).toBe(mostFor.findIndex((saved) => saved >= excess));
    }
  },
);
