import { evaluateNaively, randomSource, randomTerms, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { THRESHOLDS } from "../src/thresholds.js";
import { evaluated, remove } from "./world.js";

const wide = (text, facts, options) => evaluated(text, facts, { ...options, wordSize: 64 });

test("with 64 bits, terms, ranges and aggregates give what the naive evaluator does in bigints", async () => {
  for (const seed of seeds(15)) {
    const { text, facts } = randomTerms(randomSource(seed));
    const world = await wide(text, facts);
    const byRow = (tuples) => tuples.toSorted(([i, a], [j, b]) => i - j || Number(a > b) - Number(a < b));
    const expectNaive = (rows) => {
      for (const [name, tuples] of evaluateNaively(world.program, new Map([["row", rows]])))
        expect(byRow(world.tuples(name)), `${name} of seed ${seed}\n${text}`).toEqual(byRow(tuples));
    };
    expectNaive(facts.row);
    await world.update(facts.row.slice(0, 3).map((values) => remove("row", ...values)));
    expectNaive(facts.row.slice(3));
  }
});

test("ordered indexes find the rows that inequalities on 64-bit values let through", async () => {
  const thresholds = { ...THRESHOLDS, isOrderedAlways: true };
  const rulesFor = (type, column) => `
    .decl ${type}s(x: ${type}, y: ${type}) .decl ${type}Out(rule: number, x: ${type}, y: ${type})
    ${type}s(x, y) :- row(_, ${["_, _", "_, _", "_, _"].with(column, "x, y")}).
    ${type}Out(0, a, f) :- ${type}s(a, _), ${type}s(f, t), f <= a, a < t.
    ${type}Out(1, a, y) :- ${type}s(a, _), y = min z : { ${type}s(z, _), z > a }.
    ${type}Out(2, a, y) :- ${type}s(a, _), y = max z : { ${type}s(z, _), z < a }.
    ${type}Out(3, a, f) :- ${type}s(a, b), ${type}s(f, t), f + t >= a - b, f > b.`;
  const text = `.decl row(i: number, a: number, b: number, c: unsigned, d: unsigned, e: float, f: float) .input row
    ${["number", "unsigned", "float"].map(rulesFor).join("")}`;
  for (const seed of seeds(10)) {
    const { facts } = randomTerms(randomSource(seed));
    const world = await wide(text, facts, { thresholds });
    await world.update(facts.row.slice(0, seed % 3).map((values) => remove("row", ...values)));
    const naive = evaluateNaively(world.program, new Map([["row", facts.row.slice(seed % 3)]]));
    expect(world.describe(world.tuples), `seed ${seed}`).toEqual(world.describe((name) => naive.get(name)));
  }
});

test("a number that is computed on the way, or only compared, is not interned", async () => {
  const text = `.decl a(x: number, f: float) .input a
    .decl near(x: number)
    near(x) :- a(x, f), a(y, g), x * 3 + y < y * 4 - 7, f * g + 0.5 > 2.0, x + y != 1.`;
  const a = Array.from({ length: 100 }, (_, at) => [2 ** 40 + at * at, at + 0.25]);
  const world = await wide(text, { a });
  expect(world.tuples("near")).toHaveLength(99);
  expect(world.store.words.size).toBe(202);
});

test("a range that is asked about one value is not walked", async () => {
  const text = `.decl a, on(x: unsigned) .input a
    on(x) :- a(x), x = range(1u, 18446744073709551615u, 4294967296u).`;
  const world = await wide(text, { a: [[1], [2 ** 32], [2n ** 63n + 1n], [2n ** 63n + 2n], [2n ** 64n - 1n]] });
  expect(world.tuples("on")).toEqual([[1], [2n ** 63n + 1n]]);
});

test("a sum stops by its true total, with no word size, and wraps around without a word with one", async () => {
  const onWarning = ({ message }) => expect.unreachable(message);
  const totalOf = (type, values, wordSize) =>
    evaluated(
      `.decl a(i: number, x: ${type}) .input a .decl total(x: ${type}) total(s) :- s = sum x : a(_, x).`,
      { a: [...values.entries()] },
      { wordSize, onWarning },
    ).then((world) => world.tuples("total")[0][0]);
  await expect(totalOf("number", [-2e9, -2e9])).rejects.toThrow("the sum -4000000000 does not fit");
  await expect(totalOf("unsigned", [3e9, 2e9])).rejects.toThrow("the sum 5000000000 does not fit");
  expect(await totalOf("unsigned", [2e9, 2e9])).toBe(4e9);
  expect(await totalOf("number", [2e9, 2e9, -2e9])).toBe(2e9);
  expect(await totalOf("number", [2e9, 2e9], 32)).toBe(4e9 - 2 ** 32);
  expect(await totalOf("number", [2e9, 2e9], 64)).toBe(4e9);
});
