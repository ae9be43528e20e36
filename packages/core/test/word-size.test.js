import { readFileSync, writeFileSync } from "node:fs";
import { parseProgram } from "@backout/datalog";
import { applyChanges, evaluateNaively, randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { openProblem, runProgram, saveSnapshot } from "../dist/index.js";
import { folderWith } from "./problems.js";

const insert = (relation, ...values) => ({ op: "insert", relation, values });

async function tuplesOf(options, name) {
  const problem = await openProblem({ wordSize: 64, facts: {}, ...options });
  const tuples = [...problem.tuples(name)];
  await problem.close();
  return tuples;
}

const SIZES = {
  number: [
    [1n, 2n ** 33n, -(2n ** 33n), 2n ** 62n, 2n ** 62n + 1n, -5n],
    [2n ** 40n, 2n ** 41n, -(2n ** 40n)],
    [1n, 2n, -1n],
  ],
  unsigned: [[2n ** 63n, 2n ** 63n - 1n, 2n ** 64n - 1n, 2n, 2n ** 32n]],
  float: [[0.1, 0.2, 0.3, 1e17, -1e17, 1 + 2 ** -40, 0]],
};

test("rollbacks through aggregates of 64-bit values are as small as brute force finds them", async () => {
  let nontrivial = 0;
  for (const seed of seeds(60)) {
    const random = randomSource(seed);
    const type = random.pick(["number", "number", "unsigned", "float"]);
    const sizes = random.pick(SIZES[type]);
    const operator = random.pick(["sum", "sum", "sum", "min", "max", ...(type === "float" ? ["mean"] : [])]);
    const text = `.decl item(i: number, x: ${type}) .decl limit(x: ${type}) .input item, limit
      .decl total(x: ${type}) total(s) :- s = ${operator} x : item(_, x).
      .decl bad() bad() :- total(s), limit(l), s ${random.pick(["<", ">", "!=", "!="])} l.`;
    const { program } = parseProgram(text, { wordSize: 64 });
    const item = [
      [-1, random.pick(sizes)],
      ...(type === "number" ? [[-2, random.pick([2n ** 63n - 2n, 2n ** 31n])]] : []),
    ];
    const update = Array.from({ length: 6 }, (_, at) => insert("item", at, random.pick(sizes)));
    const without = (mask, limit) => {
      const kept = update.filter((_, at) => !(mask & (1 << at)));
      return evaluateNaively(program, new Map(Object.entries(applyChanges({ item, limit }, kept))));
    };
    const limit = without(random.below(64), []).get("total");
    const valid = Array.from({ length: 64 }, (_, mask) => mask).filter(
      (it) => without(it, limit).get("bad").length === 0,
    );
    const least = Math.min(...valid.map((mask) => mask.toString(2).replaceAll("0", "").length));
    const problem = await openProblem({ program: { text }, facts: { item, limit }, update, wordSize: 64 });
    const { status, cost } = await problem.rollback({ unwanted: ["bad()"] });
    await problem.close();
    expect([status, cost], `seed ${seed}\n${text}`).toEqual(["minimum", least]);
    nontrivial += Number(least > 1);
  }
  expect(nontrivial).toBeGreaterThan(8);
});

test("a rule whose constant changes in its last digit has changed", async () => {
  const [program, newProgram] = [2, 3].map((digit) => ({ text: `.decl r(x: number) r(900719925474099${digit}).` }));
  expect(await tuplesOf({ program, newProgram }, "r")).toEqual([[9007199254740993n]]);
});

test("ord of a record with wide numbers follows the order of the facts", async () => {
  const text = `.type P = [n: number] .decl a(n: number, s: symbol) .input a
    .decl p(p: P) p([n + 1]) :- a(n, _).
    .decl first(n: number) .output first
    first(n) :- p(r), r = [n], ord(r) = min ord(q) : p(q).`;
  const update = [{ ...insert("a", 2n ** 60n, "x"), op: "remove" }];
  const facts = {
    a: [
      [2n ** 60n, "x"],
      [2n ** 61n, "y"],
      [2n ** 59n, "z"],
    ],
  };
  expect(await tuplesOf({ program: { text }, facts, update }, "first")).toEqual([[2n ** 61n + 1n]]);
});

test.each([
  [32, "number", 2 ** 31, /out of range.*add --word-size 64/s],
  [32, "float", 1e39, /out of range.*add --word-size 64/s],
  [32, "unsigned", -1, /out of range.*as a symbol/s],
  [64, "number", 2n ** 63n, /to 9223372036854775807.*as a symbol/s],
  [64, "unsigned", 2n ** 64n, /to 18446744073709551615/],
  [64, "number", 2 ** 53, /may have lost digits.*bigint/s],
  [16, "number", 1, /no word size 16/],
])("with %i bits, the %s %s is refused", async (wordSize, type, value, message) => {
  const program = { text: `.decl r(x: ${type}) .input r` };
  await expect(tuplesOf({ program, wordSize, facts: { r: [[value]] } }, "r")).rejects.toThrow(message);
});

test.each([
  [32, "2147483648", /add --word-size 64/],
  [64, "9223372036854775808", /out of range for the type number/],
  [64, "-9223372036854775809", /out of range for the type number/],
])("with %i bits, the constant %s is refused", (wordSize, text, message) => {
  expect(() => parseProgram(`.decl r(x: number) r(${text}).`, { wordSize })).toThrow(message);
});

test.each([
  [32, 64],
  [64, 32],
])("a snapshot of %i bits is not used for %i", async (saved, wordSize) => {
  const [program, snapshot] = [{ text: ".decl r(x: number) r(2147483647 + 1)." }, folderWith()("s")];
  await saveSnapshot({ program, facts: {}, file: snapshot, wordSize: saved });
  await expect(openProblem({ program, snapshot, wordSize })).rejects.toThrow(`Give --word-size ${saved}`);
});

test("a long fact file keeps its wide values, also around lines that are read one by one", async () => {
  const at = folderWith();
  const rows = Array.from({ length: 30_000 }, (_, i) => [
    BigInt(i) ** 4n - 2n ** 40n,
    `s${i % 7}`,
    BigInt(i) << 49n,
    i / 4,
  ]);
  const lines = rows.map((row) => row.join("\t"));
  writeFileSync(at("r.facts"), lines.map((line, i) => (i % 1000 === 999 ? `${line} \n` : `${line}\n`)).join(""));
  const text = ".decl r(n: number, s: symbol, u: unsigned, f: float) .input r .output r";
  await runProgram({ program: { text }, facts: at("."), outputDir: at("."), wordSize: 64 });
  expect(readFileSync(at("r.csv"), "utf8")).toBe(`${lines.join("\n")}\n`);
});

test("inequalities on addresses that a double cannot tell apart visit only a few rows for each", async () => {
  const text = `.decl block(from: unsigned, to: unsigned) .input block
    .decl out(at: unsigned, from: unsigned, next: unsigned)
    out(a, f, n) :- block(s, _), a = s + 1, block(f, t), f <= a, a < t, n = min z : { block(z, _), z > a }.`;
  const visitsFrom = async (start) => {
    const block = Array.from({ length: 2000 }, (_, at) => [start + BigInt(2 * at), start + BigInt(2 * at + 2)]);
    let visits = 0;
    const onProfile = (costs) => {
      for (const { visited } of costs) visits += visited;
    };
    expect(await tuplesOf({ program: { text }, facts: { block }, onProfile }, "out")).toHaveLength(1999);
    return visits;
  };
  const [low, high] = [await visitsFrom(0n), await visitsFrom(0xffffffff81000000n)];
  expect(low).toBeGreaterThan(2000);
  expect(high).toBeLessThan(2 * low);
});
