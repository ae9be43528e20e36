import { describe, expect, test } from "vitest";
import { formatChange } from "../../core/dist/index.js";
import { folderWith, opened } from "../../core/test/problems.js";

async function whyNot(text, facts, tuple, options, more) {
  const { problem, warnings } = await opened({ program: { text }, facts, threads: 1, ...more });
  const explanation = await problem.explain(tuple, options);
  const { suggestions, nodes } = explanation;
  const verified = suggestions.filter(({ isVerified }) => isVerified);
  const fixes = verified.map(({ changes }) => changes.map(formatChange).sort().join(" "));
  return { ...explanation, problem, warnings, fixes, texts: nodes.map(({ text }) => text) };
}

const rows = (text) =>
  text.split(";").map((row) =>
    row
      .trim()
      .split(" ")
      .map((it) => (/^-?\d/.test(it) ? Number(it) : it)),
  );

const CALLS = `.decl entry, body, known, live(f: symbol) .decl call(f: symbol, g: symbol) .input entry, call, body
  known(f) :- body(f).
  live(f) :- entry(f).
  live(g) :- live(f), call(f, g), known(g).`;
const REACH = `.decl edge(x: number, y: number) .input edge .decl reach(x: number)
  reach(0). reach(y) :- reach(x), edge(x, y).`;
const chainWithout = (length, gap) => ({
  edge: Array.from({ length }, (_, at) => [at, at + 1]).filter(([at]) => at !== gap),
});

describe("the nearest miss is followed to the facts", () => {
  test("through recursion, where the fact that leaves most in use comes first", async () => {
    const { fixes, texts } = await whyNot(
      CALLS,
      { entry: rows("m"), call: rows("m a; a b; b a"), body: rows("m; b") },
      'live("b")',
    );
    expect(fixes[0]).toBe('insert body("a")');
    expect(texts).toContain('body("a")');
  });

  test("to the one gap in a long chain, and to both of two", async () => {
    expect((await whyNot(REACH, chainWithout(600, 400), "reach(600)")).fixes).toEqual(["insert edge(400, 401)"]);
    const text = CALLS.replace("entry, call, body", "body").replace(
      "live(f) :- entry(f).",
      'live("m"). call("m", "a"). call("a", "b").',
    );
    expect((await whyNot(text, {}, 'live("b")')).fixes).toEqual(['insert body("a") insert body("b")']);
  });

  test("on both sides of a join whose sides do not meet", async () => {
    const text = `.decl new, assign, points(a: symbol, b: symbol) .decl secret, alarm(a: symbol) .input new, assign, secret
      points(v, o) :- new(v, o). points(v, o) :- assign(v, w), points(w, o).
      alarm(v) :- points(v, o), secret(o).`;
    const facts = { new: rows("a plain; c key"), assign: rows("a b"), secret: rows("key") };
    expect((await whyNot(text, facts, 'alarm("a")')).fixes).toEqual(
      expect.arrayContaining(['insert secret("plain")', 'insert assign("b", "c")']),
    );
  });

  test("through a negation, to every derivation of what it denies, and through a second one", async () => {
    const text = `.decl node, killed, pardon, dead, alive(x: number) .decl hit(x: number, by: number) .input node, killed, pardon, hit
      dead(x) :- node(x), killed(x), !pardon(x).
      dead(x) :- hit(x, _).
      alive(x) :- node(x), !dead(x).`;
    const { fixes, texts } = await whyNot(text, { node: [[1]], killed: [[1]], hit: rows("1 2; 1 3") }, "alive(1)");
    expect(fixes.toSorted()).toEqual([
      "insert pardon(1) remove hit(1, 2) remove hit(1, 3)",
      "remove hit(1, 2) remove hit(1, 3) remove killed(1)",
    ]);
    expect(texts).toEqual(expect.arrayContaining(["killed(1)", "pardon(1)", "hit(1, 2)", "hit(1, 3)"]));
  });

  test("through a negated recursion, where a longer path is left once the shortest is cut", async () => {
    const text = `${REACH} .decl safe(x: number) safe(3) :- !reach(3).`;
    const { fixes } = await whyNot(text, { edge: rows("0 3; 0 1; 1 2; 2 3; 3 1") }, "safe(3)", { limit: 1 });
    expect(fixes[0]).toMatch(/^remove edge\((0, 1\) remove edge\(0, 3|0, 3\) remove edge\((1, 2|2, 3))\)$/);
  });

  test.each([
    ["count : { item(i, _), ok(i) } >= 3", 'insert ok("b") insert ok("c")'],
    ["count : { item(_, _) } < 2", /^remove item\S+ \d+\) remove item[^)]*\)$/],
    ["sum p : { item(_, p) } < 70", 'remove item("b", 70)'],
    ["sum p : { item(i, p), ok(i) } = 65", 'insert ok("c")'],
    ["min p : { item(_, p) } > 59", 'remove item("c", 5)'],
    ["max p : { item(i, p), ok(i) } > 65", 'insert ok("b")'],
    ["mean p : { item(i, p), ok(i) } = 65.0", 'insert ok("b")'],
  ])("through %s", async (condition, fix) => {
    const text = `.decl item(i: symbol, p: number) .decl ok(i: symbol) .input item, ok .decl p() p() :- ${condition}.`;
    const { fixes } = await whyNot(
      text.replace("mean p", "mean to_float(p)"),
      { item: rows("a 60; b 70; c 5"), ok: rows("a") },
      "p()",
    );
    expect(fixes[0]).toMatch(fix);
  });

  test("through records and branches with wildcards, to a value that passes the rule's test", async () => {
    const text = `.type Place = [file: symbol, line: number] .type Kind = Leak {at: Place} | Race {at: Place}
      .decl use(at: Place) .decl hot(file: symbol) .input use, hot .decl late(at: Place) .decl alarm(kind: Kind)
      late([f, l]) :- use([f, l]), l > 10.
      alarm($Leak(at)) :- late(at), at = [f, _], hot(f).
      alarm($Race(at)) :- use(at).`;
    const facts = { use: [[["a", 3]], [["b", 30]]], hot: rows("b") };
    expect((await whyNot(text, facts, 'alarm($Leak(["a", _]))')).fixes).toEqual([
      'insert hot("a") insert use(["a", 11])',
    ]);
    expect((await whyNot(text, facts, "alarm($Race([_, 7]))")).fixes).toEqual(['insert use(["<file>", 7])']);
  });

  test("through an eqrel, and past the tuple that was chosen instead", async () => {
    const text = `.decl link(x: number, y: number) .input link .decl same(x: number, y: number) eqrel
      same(x, y) :- link(x, y), x != 1.
      .decl pick(x: number, y: number) choice-domain x
      pick(x, y) :- link(x, y).`;
    const facts = { link: rows("2 1; 3 4; 3 5") };
    expect((await whyNot(text, facts, "same(1, 4)")).fixes).toContain("insert link(4, 1)");
    expect((await whyNot(text, facts, "pick(3, 6)")).fixes).toEqual([
      "insert link(3, 6) remove link(3, 4) remove link(3, 5)",
    ]);
  });
});

test("a change that undoes itself is not verified, and the problem stays as it was", async () => {
  const text = ".decl a, b, p(x: number) .input a b(x) :- a(x). p(x) :- a(x), !b(x).";
  const { suggestions, ranOut, problem } = await whyNot(text, {}, "p(1)");
  expect(suggestions).toEqual([{ changes: [{ op: "insert", relation: "a", values: [1] }], isVerified: false }]);
  expect([ranOut, problem.tuples("b").count, problem.changes]).toEqual([false, 0, []]);
});

test("a budget that runs out is told, at the place where it did", async () => {
  const { ranOut, suggestions, nodes } = await whyNot(REACH, chainWithout(300, 1), "reach(300)", { budget: 500 });
  expect(ranOut).toBe(true);
  expect(suggestions.every(({ isVerified }) => isVerified)).toBe(true);
  expect((await whyNot(REACH, chainWithout(300, 1), "reach(300)")).ranOut).toBe(false);
  const cut = await whyNot(REACH, chainWithout(300, 1), "reach(300)", { budget: 1 });
  expect([cut.ranOut, cut.fixes, cut.nodes.some(({ folded }) => folded === "budget")]).toEqual([true, [], true]);
  expect(nodes.length).toBeLessThan(300);
});

test("facts on which the program never ends, or a functor fails, are passed over in silence", async () => {
  const text = `.functor half(x: number): number .decl a, b, c, n, p(x: number) .input a, b, c
    n(x) :- a(x). n(x + 1) :- n(x). n(@half(x)) :- b(x).
    p(x) :- a(x), n(x). p(x) :- b(x). p(x) :- c(x), x / (x - 1) = 0. p(1) :- c(2).`;
  const half = () => {
    throw new Error("odd");
  };
  const { fixes, warnings } = await whyNot(
    text,
    {},
    "p(1)",
    { budget: 2000 },
    { functors: { half }, maxTuples: 10_000 },
  );
  expect([fixes, warnings]).toEqual([["insert c(2)"], []]);
});

test("a fact to remove has its line, and a changed fact below a miss has its own", async () => {
  const at = folderWith({ "a.facts": "1\n", "b.facts": "\n1\n", "u.in": "\n\n-a(1)\n" });
  const text = ".decl a, b, p(x: number) .input a, b p(x) :- a(x), !b(x).";
  const { suggestions, nodes } = await whyNot(text, at(""), "p(1)", {}, { update: at("u.in") });
  expect(suggestions[0].changes.find(({ op }) => op === "remove").position).toEqual({ file: at("b.facts"), line: 2 });
  expect(nodes.find(({ change }) => change === 0).position).toEqual({ file: at("u.in"), line: 3 });
});
