import { parseProgram } from "@backout/datalog";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomProgram,
  randomRule,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { describe, expect, test } from "vitest";
import { openProblem } from "../dist/index.js";
import { opened } from "./problems.js";

const CALLS = {
  program: {
    text: `.type Name <: symbol  .type Site = [f: Name, line: number]  .type Kind = Direct {} | Via { f: Name }
      .decl call(f: Name, g: Name)  .input call  .decl live(f: Name)  .output live
      live("main").  live(g) :- live(f), call(f, g).
      .decl site(s: Site, k: Kind)  site([cat(f, "!"), 7], $Via(g)) :- call(f, g).
      .decl long(f: symbol) inline  long(f) :- strlen(f) > 3.
      .functor twice(n: number): number`,
  },
  facts: {
    call: [
      ["main", "parse"],
      ["parse", "lex"],
      ["old", "lex"],
    ],
  },
  update: { text: 'remove call("parse", "lex")' },
  functors: { twice: (n) => 2 * n },
};

function variablesOutsideAggregates(body) {
  const shorter = body.replace(/(count|sum|min|max|mean) [^:{}]*: \{[^{}]*\}/g, "");
  return shorter === body ? [...new Set(body.match(/v\d+/g))] : variablesOutsideAggregates(shorter);
}

const byValues = (a, b) => a.reduce((order, value, at) => order || value - b[at], 0);

test("a query has the rows of a rule with that body, in both states, and changes neither", async () => {
  let rowCount = 0;
  for (const seed of seeds(40)) {
    const random = randomSource(seed);
    const { text, inputs, derived } = randomProgram(random);
    const before = randomFacts(random, inputs);
    const update = randomUpdate(random, inputs, before, 5);
    const facts = { before, after: applyChanges(before, update) };
    const problem = await openProblem({ program: { text }, facts: before, update, wordSize: 32 });
    for (const state of ["after", "before", "after"]) {
      const body = randomRule(random, { name: "q", arity: 0 }, [...inputs, ...derived]).slice("q() :- ".length);
      const variables = variablesOutsideAggregates(body);
      const rule = `.decl q(${variables.map((name) => `${name}: number`)})\nq(${variables}) :- ${body}`;
      const { program } = parseProgram(text + rule, { wordSize: 32 });
      const truth = evaluateNaively(program, new Map(Object.entries(facts[state])));
      const expected = truth.get("q").toSorted(byValues);
      const limit = random.pick([1, 3, Number.POSITIVE_INFINITY]);
      const result = await problem.query(body, { state, limit });
      expect({ ...result, rows: result.rows.map(Object.values) }, `${seed}: ${body}`).toMatchObject({
        variables,
        rows: expected.slice(0, limit),
        count: expected.length,
      });
      for (const { name } of derived)
        expect([...problem.tuples(name, state)]).toEqual(truth.get(name).toSorted(byValues));
      rowCount += expected.length;
    }
    await problem.close();
  }
  expect(rowCount).toBeGreaterThan(300);
});

test.each([
  ['call(f, g), !live(f), contains("le", g)', [{ f: "old", g: "lex" }]],
  ["call(_from, g), !live(g)", [{ g: "lex" }]],
  ['(call(f, g), g = "lex"; live(f), f < "n")', [{ f: "main" }, { f: "old" }]],
  ['site([s, _], $Via("parse")), n = @twice(strlen(s)).', [{ s: "main!", n: 10 }]],
  ['site(s, k), k = $Via("lex")', [{ s: ["old!", 7], k: { branch: "Via", fields: ["lex"] } }]],
  ["call(f, _), long(f), g = as(f, Name)", [{ f: "main", g: "main" }]],
  ["__proto = 1, values = count : call(_, _), x = 0.5", [{ values: 2, x: 0.5 }]],
  ['live("main")', [{}]],
  ['live("old")', []],
])("the query %s has its rows", async (body, rows) => {
  const { problem } = await opened(CALLS);
  expect(await problem.query(body)).toMatchObject({ rows, unknownSymbols: [] });
});

test.each([
  ["liv(f)", "<query>:1:1: error: the relation liv is not declared\n  | liv(f)\n  | ^\n  Did you mean live?"],
  ["!live(f)", "nothing binds the variable f"],
  ["live(f), f > 1", "<query>:1:"],
  ["q(f) :- live(f)", "A query is only the body of a rule"],
  ["", "expected an atom or a constraint"],
  ["call(f, _), n = 1 / (strlen(f) - 3)", 'divides by zero, where f = "old"'],
])("the query %s is refused, and the next is answered", async (body, message) => {
  const { problem } = await opened(CALLS);
  await expect(problem.query(body)).rejects.toThrow(message);
  expect((await problem.query("live(f)", { state: "before" })).count).toBe(3);
});

test("a query keeps to the limit on tuples, and its rows do not count afterwards", async () => {
  const { problem } = await opened({ ...CALLS, maxTuples: 50_000 });
  await expect(problem.query("x = range(0, 1000000)")).rejects.toThrow("while answering the query");
  for (const _ of [1, 2, 3]) expect((await problem.query("x = range(0, 30000)", { limit: 1 })).count).toBe(30_000);
});

test("a query reads each state by that state's declarations", async () => {
  const text = (second) => `.decl e(x: number)  .input e  .decl r(x: number, y: ${second})  .output r\n`;
  const { problem } = await opened({
    program: { text: `${text("number")}r(x, x + 1) :- e(x).` },
    newProgram: { text: `${text("symbol")}r(x, to_string(x)) :- e(x).` },
    facts: { e: [[1]] },
  });
  expect((await problem.query("r(x, y)")).rows).toEqual([{ x: 1, y: "1" }]);
  expect((await problem.query("r(x, y)", { state: "before" })).rows).toEqual([{ x: 1, y: 2 }]);
});

test("a query follows amended rules, and what is accepted", async () => {
  const { problem } = await opened(CALLS);
  const live = async (state) => (await problem.query("live(f), long(f)", { state })).rows.map(({ f }) => f);
  await problem.amend([{ op: "insert", rule: 'live("extra").' }]);
  expect([await live("before"), await live("after")]).toEqual([
    ["main", "parse"],
    ["extra", "main", "parse"],
  ]);
  await problem.accept();
  expect(await live("before")).toEqual(["extra", "main", "parse"]);
});

test("ord in a query is that of the rules, in each state", async () => {
  const { problem } = await opened({
    program: { text: ".decl s(x: symbol)  .input s  .decl n(x: symbol, o: number)  .output n  n(x, ord(x)) :- s(x)." },
    facts: { s: [["a"], ["b"]] },
    newFacts: { s: [["c"], ["b"], ["a"]] },
  });
  for (const state of ["before", "after"])
    expect((await problem.query("s(x), o = ord(x)", { state })).rows.map(Object.values)).toEqual([
      ...problem.tuples("n", state),
    ]);
});

test("a query of a relation that was not evaluated is refused", async () => {
  const { problem } = await opened({ ...CALLS, only: { relations: ["live"] } });
  await expect(problem.query("live(f), !site(_, _)")).rejects.toThrow("site was not evaluated");
});

describe("a symbol that nothing has", () => {
  test.each([
    ['live("prase")', [{ symbol: "prase", nearest: ["parse"] }]],
    ['site(["Main!", _], _)', [{ symbol: "Main!", nearest: ["main!"] }]],
    ['call("zzz", "lex")', [{ symbol: "zzz", nearest: [] }]],
    ['call("old!", "lex")', []],
  ])("is found in %s", async (tuple, unknown) => {
    const { problem } = await opened(CALLS);
    expect(problem.unknownSymbols(tuple)).toEqual(unknown);
    expect((await problem.query(tuple)).unknownSymbols).toEqual(unknown);
  });

  test("is offered the symbols that have it as a part", async () => {
    const { problem } = await opened({ ...CALLS, facts: { call: [["main", "<Shop: void pay(int)>"]] }, update: [] });
    expect(problem.unknownSymbols('live("Pay(int)")')[0].nearest).toEqual(["<Shop: void pay(int)>"]);
  });

  test("ends an explanation if it looks like a typo, unless a full one is asked for", async () => {
    const { problem } = await opened(CALLS);
    expect(await problem.explain('live("prase")')).toMatchObject({ nodes: [{ children: [] }], unknownSymbols: [{}] });
    for (const explanation of [
      await problem.explain('live("prase")', { full: true }),
      await problem.explain('live("zzz")'),
    ])
      expect(explanation).toMatchObject({
        suggestions: expect.arrayContaining([expect.anything()]),
        unknownSymbols: [{}],
      });
  });
});
