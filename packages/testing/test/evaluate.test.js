import { expect, it } from "vitest";
import { parseProgram } from "../../datalog/dist/index.js";
import { evaluateNaively, Stop } from "../src/index.js";

const evaluate = (source, facts = {}) =>
  evaluateNaively(parseProgram(source, { wordSize: 32 }).program, new Map(Object.entries(facts)));

it("a tuple's height is the round of its stratum in which it first appears", () => {
  const source = `.decl edge(a: number, b: number) .input edge .decl seen, far(a: number)
    seen(1). seen(b) :- seen(a), edge(a, b). far(a) :- seen(a), a > 3.`;
  const result = evaluate(source, {
    edge: [
      [1, 2],
      [2, 3],
      [3, 4],
      [1, 3],
    ],
  });
  expect(result.get("seen")).toEqual([[1], [2], [3], [4]]);
  expect(Object.fromEntries(result.heights)).toEqual({ edge: [0, 0, 0, 0], seen: [0, 1, 1, 2], far: [1] });
});

it("an undefined term stops the evaluation where the other literals hold, in any order", () => {
  const withBody = (body) => () => evaluate(`.decl n(x: number) n(x) :- x = range(0, 3), ${body}.`).get("n");
  for (const body of ["6 / x > 3", "1 / x = 1, 2 / x = 2", "y = 6 / x, y > 9", 'to_number("x") = x'])
    expect(withBody(body), body).toThrow(Stop);
  for (const body of ["6 / x > 3, x != 0", "x != 0, 6 / x > 3"]) expect(withBody(body)()).toEqual([[1]]);
});

it("values of every type come out as they went in", () => {
  const source = `.type L = [head: float, tail: L] .type D = Some {l: L} | None {}
    .decl given, copy(u: unsigned, s: symbol, d: D) .input given copy(u, s, d) :- given(u, s, d).`;
  const given = [
    [2 ** 32 - 1, "é", { branch: "Some", fields: [[-0, [0.5, null]]] }],
    [0, "", { branch: "None", fields: [] }],
  ];
  expect(evaluate(source, { given }).get("copy")).toEqual(given);
});

// The expected values are those of Soufflé 2.5.
it.each([
  ["number", "3 ^ 21", -(2 ** 31)],
  ["number", "-7 / 2", -3],
  ["number", "-8 bshru 28", 15],
  ["number", 'to_number("-0x20")', -32],
  ["number", 'to_number("12abc")', 12],
  ["number", 'strlen("é")', 2],
  ["unsigned", "3 ^ 21", 1870418611],
  ["unsigned", "to_unsigned(-1.5)", 2 ** 32 - 1],
  ["float", 'to_float("1e3x")', 1000],
  ["symbol", 'substr("abcd", 1, -1)', "bcd"],
  ["symbol", "to_string(100000000000000000000000.0)", "99999997781963083612160.000000"],
])("the %s %s is %s", (type, term, expected) => {
  expect(evaluate(`.decl r(x: ${type}) r(${term}).`).get("r")).toEqual([[expected]]);
});
