import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { openProblem, runProgram } from "@backout/core";
import { parseProgram, reducedToExistence } from "@backout/datalog";
import { Engine } from "@backout/evaluator";
import { Provenance } from "@backout/provenance";
import { evaluateNaively, randomFacts, randomJoins, randomSource, seeds } from "@backout/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { isAnswer, keyOf, randomIntent, randomProblem } from "./brute-force.js";

afterEach(() => vi.restoreAllMocks());

const upTo = (count, row) => Array.from({ length: count }, (_, at) => [row(at)].flat());
const changesTo = (op, relation, rows) => rows.map((values) => ({ op, relation, values }));
const sizeOf = (mask) => mask.toString(2).replaceAll("0", "").length;

/** Gives a function that tells how many premises of the slices since are parts, and how many there are in all. */
function watchSlices() {
  const slice = vi.spyOn(Provenance.prototype, "slice");
  return () => {
    const graphs = slice.mock.settledResults.flatMap(({ value }) => value.graph ?? []);
    const count = (isCounted) =>
      graphs.reduce((sum, it) => sum + it.premises.filter((premise) => isCounted(it, premise >> 1)).length, 0);
    return {
      premises: count(() => true),
      parts: count((graph, node) => graph.aggregates.length === 0 && graph.nodeRelation[node] < 0),
    };
  };
}

test("with plans that project and fork, answers are as cheap as brute force finds, and proofs have only written rules", async () => {
  const { evaluate } = Engine.prototype;
  let leastGain = 0;
  vi.spyOn(Engine.prototype, "evaluate").mockImplementation(function () {
    this.machine.thresholds = { ...this.machine.thresholds, leastDearCost: 0, leastSkew: 0, leastGain };
    return evaluate.call(this);
  });
  const sliced = watchSlices();
  for (const seed of seeds(30)) {
    const truth = randomProblem(seed, 4, 32, randomJoins);
    if (truth === undefined) continue;
    const { text, facts, changes, all } = truth;
    leastGain = seed % 3 === 0 ? Number.POSITIVE_INFINITY : 0;
    const problem = await openProblem({ program: { text }, facts, update: changes, wordSize: 32, threads: 1 });
    for (const verb of ["rollback", "localize", "rollback", "localize"]) {
      const intent = randomIntent(truth);
      const label = `${verb} ${JSON.stringify(intent)} ${truth.label}`;
      const valid = [...Array(all + 1).keys()].filter((mask) => isAnswer(truth, intent, verb, mask));
      const answer = await problem[verb](intent, { alternatives: 2 });
      expect(answer.status, label).toBe(valid.length > 0 ? "minimum" : "impossible");
      if (valid.length === 0) continue;
      const mask = answer.changes.reduce((sum, it) => sum | (1 << changes.map(keyOf).indexOf(keyOf(it))), 0);
      expect(valid, label).toContain(mask);
      expect(answer.cost, label).toBe(Math.min(...valid.map(sizeOf)));
      const { rules, nodes } = await problem.explainAnswer(answer);
      for (const rule of rules) expect(rule.text.startsWith(".decl") || text.includes(rule.text), label).toBe(true);
      for (const node of nodes) expect(node.text, label).not.toContain("@");
    }
    await problem.close();
  }
  expect(sliced().parts).toBeGreaterThan(20);
});

describe("a relation that is only tested for a tuple", () => {
  async function run(text, facts) {
    const [stdout, outputDir] = [new PassThrough(), mkdtempSync(join(tmpdir(), "backout-"))];
    try {
      const { tuples } = await runProgram({ program: { text }, facts, stdout, outputDir, threads: 1 });
      return { tuples, printed: `${stdout.read()}`.trim() };
    } finally {
      rmSync(outputDir, { recursive: true });
    }
  }
  const paths = (step) => `
    .decl edge, path(from: number, to: number) .input edge
    .decl linked() .printsize linked
    path(a, b) :- edge(a, b).
    path(a, ${step}) :- path(a, b), edge(b, c).
    linked() :- path(_, _).`;
  const edge = upTo(100, (i) => [i, i + 1]);

  test("has one in a run, and all in a problem", async () => {
    expect(await run(paths("c"), { edge })).toEqual({ tuples: edge.length + 2, printed: "linked\t1" });
    const problem = await openProblem({ program: { text: paths("c") }, facts: { edge }, only: { outputs: true } });
    expect(problem.tuples("path").count).toBe((100 * 101) / 2);
    await problem.close();
  });

  test("still stops a run at a term that fails deep in its recursion", async () => {
    await expect(run(paths("c + 0 / (c - a - 50)"), { edge })).rejects.toThrow("zero");
  });

  test("leaves the outputs of random programs as they are", () => {
    let reductions = 0;
    for (const seed of seeds(60)) {
      const random = randomSource(seed);
      const { text, inputs } = randomJoins(random);
      const facts = new Map(Object.entries(randomFacts(random, inputs)));
      const { program } = parseProgram(text);
      const [plain, reduced] = [program, reducedToExistence(program)].map((it) => evaluateNaively(it, facts));
      for (const { name, outputs } of program.relations) {
        if (outputs.length > 0) expect(reduced.get(name).toSorted(), text).toEqual(plain.get(name).toSorted());
        else reductions += Number(reduced.get(name).length < plain.get(name).length);
      }
    }
    expect(reductions).toBeGreaterThan(5);
  });
});

const DECLARATIONS = `
  .decl one(a: number) .decl two, other(a: number, b: number) .input one, two, other
  .decl out(a: number) .output out`;

/** In each, the update brings `n` tuples of `out`, and unless `cost` says otherwise only undoing both its halves takes them away. */
const CLIFFS = {
  "some member of a team": {
    rules: "out(u) :- two(t, u), two(t, v), one(v).",
    facts: (n) => ({ two: upTo(n, (i) => [i % 3, i]) }),
    update: (n) =>
      changesTo(
        "insert",
        "one",
        upTo(n / 10, (i) => i),
      ),
  },
  "some member, in a recursion": {
    rules: "out(u) :- one(u). out(u) :- two(t, u), two(t, v), out(v).",
    facts: (n) => ({ two: upTo(n, (i) => [i % 3, i]) }),
    update: (n) =>
      changesTo(
        "insert",
        "one",
        upTo(n / 10, (i) => i),
      ),
  },
  "an unconnected guard": {
    rules: "out(s) :- one(s), two(_, v), other(v, _).",
    facts: (n) => ({ one: upTo(n, (i) => i), other: upTo(n, (i) => [i, i]) }),
    update: (n) =>
      changesTo(
        "insert",
        "two",
        upTo(n / 10, (i) => [i, i]),
      ),
  },
  "a guard of one atom": {
    rules: "out(s) :- one(s), two(_, _).",
    facts: (n) => ({ one: upTo(n, (i) => i) }),
    update: (n) =>
      changesTo(
        "insert",
        "two",
        upTo(n / 10, (i) => [i, i]),
      ),
  },
  "a guard in a long recursion": {
    rules: "out(0) :- two(_, _). out(y) :- out(x), other(x, y), two(_, v), one(v).",
    facts: (n) => ({ one: upTo(n, (i) => i), other: upTo(n - 1, (i) => [i, i + 1]) }),
    update: (n) =>
      changesTo(
        "insert",
        "two",
        upTo(n / 10, (i) => [i, i]),
      ),
  },
  "a negated guard": {
    rules: "out(s) :- one(s), !two(_, _).",
    facts: (n) => ({ one: upTo(n, (i) => i), two: upTo(n / 10, (i) => [i, i]) }),
    update: (n) =>
      changesTo(
        "remove",
        "two",
        upTo(n / 10, (i) => [i, i]),
      ),
    cost: 1,
  },
  "triangles with a hub": {
    rules: `.decl loop(a: number, b: number, c: number)
      loop(a, b, c) :- two(a, b), two(b, c), two(c, a). out(a) :- loop(a, 0, _), one(0). out(a) :- loop(a, _, 0), one(0).`,
    facts: (n) => ({
      two: [
        ...upTo(n, (i) => [0, i + 1]),
        ...upTo(n, (i) => [i + 1, 0]),
        ...upTo(n / 2, (i) => [2 * i + 1, 2 * i + 2]),
      ],
    }),
    update: () => changesTo("insert", "one", [[0]]),
    cost: 1,
  },
  "an eqrel from a shared key": {
    rules: `.decl same(a: number, b: number) eqrel
      same(x, y) :- two(x, k), two(y, k), x < y. out(y) :- same(-1, y), y >= 0.`,
    facts: (n) => ({ two: upTo(n, (i) => [i, 0]) }),
    update: () => changesTo("insert", "two", [[-1, 0]]),
    cost: 1,
  },
  "an eqrel that feeds itself": {
    rules: `.decl same(a: number, b: number) eqrel
      same(a, b) :- two(a, b). same(x, y) :- same(p, q), other(p, x), other(q, y). out(y) :- same(-1, y), y < -1.`,
    facts: (n) => ({ two: upTo(n, (i) => [i + 1, 1 + (i >> 1)]), other: upTo(n + 1, (i) => [i, -1 - i]) }),
    update: () => changesTo("insert", "two", [[0, 1]]),
    cost: 1,
  },
};

/** The engine's work in evaluation, update, bounds and slices, and the premises of those. */
async function costsOf({ rules, facts, update, cost = 2 }, size) {
  const evaluate = vi.spyOn(Engine.prototype, "evaluate");
  const sliced = watchSlices();
  const program = { text: `${DECLARATIONS} ${rules}` };
  const problem = await openProblem({ program, facts: facts(size), update: update(size), threads: 1 });
  try {
    expect(problem.diff()[0].inserted.count).toBe(size);
    const groupBy = ({ values }) => `half ${Math.abs(values[0] % 2)}`;
    const answer = await problem.rollback({ noNew: ["out"] }, { alternatives: 2, groupBy });
    expect([answer.status, answer.cost]).toEqual(["minimum", cost]);
    return evaluate.mock.contexts[0].watch.work + sliced().premises;
  } finally {
    await problem.close();
    vi.restoreAllMocks();
  }
}

describe("four times the facts take at most six times the work", () => {
  test.each(Object.entries(CLIFFS))("%s", async (_, cliff) => {
    const [small, large] = [await costsOf(cliff, 2500), await costsOf(cliff, 10_000)];
    expect(small).toBeGreaterThan(2500);
    expect(large).toBeLessThanOrEqual(6 * small);
  });
});
