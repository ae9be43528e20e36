import { describe, expect, onTestFinished, test } from "vitest";
import { InputError, LimitError, openProblem } from "../../core/dist/index.js";

const GRAPH = `.decl edge(x: number, y: number) .input edge
.decl banned(x: number) .input banned
.decl reach(x: number)
reach(1).
reach(y) :- reach(x), edge(x, y), !banned(y).
`;

async function open(text, facts = {}, update = "", more = {}) {
  const problem = await openProblem({ program: { text }, facts, update: { text: update }, threads: 1, ...more });
  onTestFinished(() => problem.close());
  return problem;
}

/** A node as `[text, ...children]`, or its text alone. A sign tells that it holds in one state only. */
function outline({ nodes }, index) {
  const { text, before, after, children, folded, kind } = nodes[index];
  const line = `${before === after || kind === "rival" ? "" : after ? "+" : "-"}${text}${folded ? ` (${folded})` : ""}`;
  return children.length === 0 ? line : [line, ...children.map((child) => outline({ nodes }, child))];
}

async function outlines(problem, tuple, options) {
  const explanation = await problem.explain(tuple, options);
  return explanation.roots.map((root) => outline(explanation, root));
}

const proof = async (...question) => (await outlines(...question))[0];
const chain = {
  edge: [
    [1, 2],
    [2, 3],
  ],
};

describe("a tuple that holds", () => {
  test("each comparison has its own values", async () => {
    const text = `.decl node(x: number) .input node .decl link(x: number, y: number, z: number)
      link(x, y, z) :- node(x), node(y), node(z), x < y, y < z.`;
    const problem = await open(text, { node: [[1], [2], [3]] });
    expect(await proof(problem, "link(1, 2, 3)")).toEqual([
      "link(1, 2, 3)",
      "node(1)",
      "node(2)",
      "node(3)",
      "1 < 2",
      "2 < 3",
    ]);
  });

  test("what the update did not touch is folded, unless the proof is to be full", async () => {
    const problem = await open(GRAPH, { edge: [[1, 2]] }, "insert edge(2, 3)");
    expect(await proof(problem, "reach(3)")).toEqual([
      "+reach(3)",
      "reach(2) (untouched)",
      "+edge(2, 3)",
      "!banned(3)",
    ]);
    expect((await proof(problem, "reach(3)", { full: true }))[1]).toEqual([
      "reach(2)",
      "reach(1)",
      "edge(1, 2)",
      "!banned(2)",
    ]);
  });

  test("nodes name their rule and their change", async () => {
    const problem = await open(GRAPH, {}, "insert banned(7)\ninsert edge(1, 2)");
    const { nodes, rules, roots } = await problem.explain("reach(2)");
    expect(rules[nodes[roots[0]].rule]).toMatchObject({ text: GRAPH.split("\n")[4], position: { line: 5 } });
    const changes = nodes.flatMap(({ change }) => problem.changes[change] ?? []);
    expect(changes).toEqual([{ op: "insert", relation: "edge", values: [1, 2] }]);
  });

  test("the depth counts rules", async () => {
    const problem = await open(GRAPH, chain);
    expect(await proof(problem, "reach(3)", { depth: 1 })).toEqual([
      "reach(3)",
      "reach(2) (depth)",
      "edge(2, 3)",
      "!banned(3)",
    ]);
  });

  test("a negation that the update made true leads to the removal", async () => {
    const problem = await open(GRAPH, { edge: [[1, 2]], banned: [[2]] }, "remove banned(2)");
    expect(await proof(problem, "reach(2)")).toEqual([
      "+reach(2)",
      "reach(1)",
      "edge(1, 2)",
      ["+!banned(2)", "-banned(2)"],
    ]);
  });

  test("records, branches, floats, ranges and functors have their values", async () => {
    const text = `.type Pair = [n: unsigned, s: symbol] .type Shape = Dot {} | Disc { r: float }
      .functor twice(x: number): number
      .decl p(pair: Pair, shape: Shape) .decl q(x: number)
      p([4000000000, "a"], $Disc(1.5)).
      q(y + 1) :- p(pair, $Disc(r)), pair = [n, s], n > 7, r * (r - 0.5) != 2, x = range(3, 5), y = @twice(x), match("a.*", cat(s, "b")).`;
    const problem = await open(text, {}, "", { functors: { twice: (x) => 2 * x } });
    expect(await proof(problem, "q(9)")).toEqual([
      "q(9)",
      'p([4000000000, "a"], $Disc(1.5))',
      '[4000000000, "a"] = [4000000000, "a"]',
      "4000000000 > 7",
      "1.5 * (1.5 - 0.5) != 2",
      "4 = range(3, 5)",
      "8 = @twice(4)",
      'match("a.*", cat("a", "b"))',
    ]);
  });

  test("a fact of an input with rules, or of an eqrel, is a fact of that relation", async () => {
    const text = `.decl same(x: number, y: number) eqrel .input same
      .decl e(x: number) .input e e(y) :- e(x), same(x, y).`;
    const problem = await open(text, { same: [[1, 2]] }, "insert e(1)");
    expect(await proof(problem, "e(2)", { full: true })).toEqual(["+e(2)", "+e(1)", "same(1, 2)"]);
  });

  test("a wildcard stands for each tuple, the changed ones first", async () => {
    const problem = await open(GRAPH, chain, "insert edge(5, 6)\nremove edge(2, 3)");
    expect(await outlines(problem, "edge(_, _)")).toEqual(["+edge(5, 6)", "-edge(2, 3)", "edge(1, 2)"]);
    expect(await problem.explain("edge(_, _)", { limit: 2 })).toMatchObject({ hasMore: true, roots: { length: 2 } });
  });

  test("a proof far deeper than the stack is a flat table", async () => {
    const problem = await open(".decl n(x: number) n(0). n(x + 1) :- n(x), x < 50000.");
    const { nodes } = JSON.parse(JSON.stringify(await problem.explain("n(50000)")));
    expect(nodes.filter(({ kind }) => kind === "tuple")).toHaveLength(50_001);
    await expect(problem.explain("n(50000)", { timeLimit: 1e-6 })).rejects.toThrow(LimitError);
  });
});

describe("aggregates", () => {
  const text = `.decl e(x: number, y: number) .input e .decl size(n: number) .decl top(n: number)
    size(n) :- n = count : { e(1, _) }.
    top(n) :- n = max y : { e(_, y) }.`;
  const many = { e: Array.from({ length: 30 }, (_, y) => [1, y]) };

  test("one that changed lists the members that changed, and its other result", async () => {
    const problem = await open(text, many, "remove e(1, 4)");
    expect(await proof(problem, "size(30)")).toEqual(["-size(30)", ["-30 = count : { e(1, _) }", "-e(1, 4)"]]);
    expect((await problem.explain("size(29)")).nodes.map(({ note }) => note)).toContain("it was 30");
  });

  test("a long list of members is cut and counted, and a max has only its best", async () => {
    const problem = await open(text, many);
    const aggregateOf = async (options) =>
      (await problem.explain("size(30)", options)).nodes.find(({ kind }) => kind === "aggregate");
    expect(await aggregateOf()).toMatchObject({ children: { length: 20 }, omitted: 10 });
    expect((await aggregateOf({ full: true })).children).toHaveLength(30);
    expect(await proof(problem, "top(29)")).toEqual(["top(29)", ["29 = max y : { e(_, y) }", "e(1, 29)"]]);
  });
});

describe("a tuple that vanished", () => {
  test("has its old proof, down to the removed fact and the negation that fails", async () => {
    const problem = await open(GRAPH, chain, "remove edge(1, 2)\ninsert banned(3)");
    expect(await proof(problem, "reach(3)")).toEqual([
      "-reach(3)",
      ["-reach(2)", "reach(1)", "-edge(1, 2)", "!banned(2)"],
      "edge(2, 3)",
      ["-!banned(3)", "+banned(3)"],
    ]);
  });

  test("names the rule that was removed", async () => {
    const rule = "reach(x) :- banned(x).";
    const problem = await open(GRAPH + rule, { banned: [[7]] }, "", { newProgram: { text: GRAPH } });
    expect(await proof(problem, "reach(7)")).toEqual(["-reach(7)", "banned(7)", `-${rule}`]);
  });

  test.each([
    ["choice-domain x", ["not chosen: another tuple has the same x", ["+p(1, 3)", "+e(1, 3)"]]],
    ["p(x, y) <= p(x, z) :- z < y.", ["subsumed", ["+p(1, 3)", "+e(1, 3)"], "3 < 5"]],
  ])("names the tuple that displaced it under %s", async (order, rival) => {
    const text = `.decl e(x: number, y: number) .input e .decl p(x: number, y: number) ${order} p(x, y) :- e(x, y).`;
    const problem = await open(text, { e: [[1, 5]] }, "insert e(1, 3)");
    expect(await proof(problem, "p(1, 5)")).toEqual(["-p(1, 5)", "e(1, 5)", rival]);
  });
});

test("a cast between numbers stands where the source has it", async () => {
  const text = `.decl n(x: number) n(-1). .decl f(x: float) f(1). .decl u(x: unsigned) .decl p()
    p() :- n(x), f(y), as(x, unsigned) > 5, as(y, number) + 1 > strlen("a"), !u(as(x + 0, unsigned)), !u(as(x, unsigned)).`;
  expect((await proof(await open(text), "p()")).slice(3)).toEqual([
    "as(-1, unsigned) > 5",
    'as(1.0, number) + 1 > strlen("a")',
    "!u(4294967295)",
    "!u(as(-1, unsigned))",
  ]);
});

test("a limit that is reached in an explanation blames no rule", async () => {
  const problem = await open(GRAPH, chain);
  await expect(problem.explain("reach(3)", { all: true, timeLimit: 0 })).rejects.toThrow(
    /^the time limit has passed while explaining reach\(3\)$/,
  );
});

describe("a tuple that never held", () => {
  const rule = GRAPH.split("\n")[4];

  test("has each rule whose head fits, with the literals that match and the one that fails", async () => {
    const problem = await open(GRAPH, {
      edge: [
        [1, 2],
        [5, 6],
      ],
      banned: [[2]],
    });
    expect(await proof(problem, "reach(9)")).toEqual(["reach(9)", [rule, "reach(1)", "!banned(9)", "edge(1, 9)"]]);
    expect(await proof(problem, "reach(6)")).toEqual([
      "reach(6)",
      [rule, "edge(5, 6)", "!banned(6)", ["reach(5)", [rule, "reach(1)", "!banned(5)", "edge(1, 5)"]]],
    ]);
    expect(await proof(problem, "reach(2)")).toEqual([
      "reach(2)",
      [rule, "reach(1)", "edge(1, 2)", ["!banned(2)", "banned(2)"]],
    ]);
  });

  test("is explained without the cross product that the source order suggests", async () => {
    const cross = "p(w) :- n(x), n(y), n(z), t(w, x, y, z), x > y.";
    const text = `.decl n(x: number) n(range(0, 20000)). .decl t(w: number, x: number, y: number, z: number) t(1, 2, 3, 4).
      .decl p(w: number) ${cross}`;
    const [, attempt] = await proof(await open(text), "p(1)", { budget: 1000 });
    expect([attempt[0], ...attempt.slice(-2)]).toEqual([cross, "t(1, 2, 3, 4)", "2 > 3"]);
  });

  test("says so if it is no fact", async () => {
    const { nodes } = await (await open(GRAPH)).explain("edge(1, 1)");
    expect(nodes).toMatchObject([{ before: false, after: false, note: "it is not among the facts of edge" }]);
  });
});

describe("all proofs", () => {
  const edgesOf = (tree) =>
    [tree]
      .flat(Number.POSITIVE_INFINITY)
      .filter((line) => line.includes("edge"))
      .join(" ");

  test("are the paths that pass no node twice, the shortest first", async () => {
    const problem = await open(GRAPH, {
      edge: [
        [1, 2],
        [2, 3],
        [3, 2],
        [1, 3],
        [3, 1],
      ],
    });
    expect((await outlines(problem, "reach(3)", { all: true })).map(edgesOf)).toEqual([
      "edge(1, 3)",
      "edge(1, 2) edge(2, 3)",
    ]);
  });

  test("are listed only up to the limit, though there are 2 ** 60", async () => {
    const edge = Array.from({ length: 60 }, (_, at) => 3 * at + 1).flatMap((x) => [
      [x, x + 1],
      [x, x + 2],
      [x + 1, x + 3],
      [x + 2, x + 3],
    ]);
    const explanation = await (await open(GRAPH, { edge })).explain("reach(181)", { all: true, limit: 5 });
    expect(explanation.hasMore).toBe(true);
    expect(new Set(explanation.roots.map((root) => edgesOf(outline(explanation, root)))).size).toBe(5);
  });

  test("of a new tuple differ in their untouched premises too", async () => {
    const problem = await open(
      GRAPH,
      {
        edge: [
          [1, 2],
          [1, 3],
          [2, 3],
        ],
        banned: [[3]],
      },
      "remove banned(3)",
    );
    expect((await outlines(problem, "reach(3)", { all: true })).map(edgesOf).sort()).toEqual([
      "edge(1, 3)",
      "edge(2, 3)",
    ]);
  });
});

test("a bad tuple, depth or limit is an input error", async () => {
  const problem = await open(GRAPH, chain);
  for (const [tuple, options] of [
    ["raech(1)"],
    ["reach(1)", { depth: 0 }],
    ["reach(1)", { limit: 1.5 }],
    ["reach(_)", { all: true }],
  ]) {
    await expect(problem.explain(tuple, options)).rejects.toThrow(InputError);
  }
});

test("a pair of an eqrel holds in a proof though the output that lists it was not asked for", async () => {
  const text = ".decl r(a: number, b: number) eqrel .output r r(1, 2). .decl o(x: number) o(x) :- r(2, x).";
  const problem = await openProblem({ program: { text }, facts: {}, only: { relations: ["o(1)"] } });
  const { nodes } = await problem.explain("o(1)");
  await problem.close();
  expect(nodes.find((node) => node.text === "r(2, 1)")).toMatchObject({ before: true, after: true });
});
