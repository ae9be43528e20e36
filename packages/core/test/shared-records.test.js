import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { formatChange, formatTuple, openProblem, runProgram } from "../dist/index.js";

const folder = mkdtempSync(join(tmpdir(), "backout-shared-"));
afterAll(() => rmSync(folder, { recursive: true }));

const TYPES = ".type T = [l: T, r: T] .type A = Leaf {n: number} | Fork {l: A, r: A}";
const text = `${TYPES}
  .decl pick(n: number) .input pick
  .decl level(n: number, t: T, a: A)
  level(0, nil, $Leaf(7)).
  level(n + 1, [t, t], $Fork(a, a)) :- level(n, t, a), n < 80.
  .decl bad(t: T) .decl worse(a: A)
  bad(t) :- pick(n), level(n, t, _).
  worse(a) :- pick(n), level(n, _, a).`;
const open = (update) => openProblem({ program: { text }, facts: {}, update: { text: update }, threads: 1 });
const doubled = (depth) => Array.from({ length: depth }).reduce((part) => [part, part], null);
const whole = (depth) => (depth === 0 ? "nil" : `[${whole(depth - 1)}, ${whole(depth - 1)}]`);

test("a record is abbreviated only where it is long because its parts repeat", () => {
  expect(formatTuple("p", [doubled(5)])).toBe(`p(${whole(5)})`);
  const [labels, ends] = [
    "@1=[@2=[@3=[@4=[@5=[@6=[@7=[@8=[@9=[@10=[@11=[",
    "@11], @10], @9], @8], @7], @6], @5], @4], @3], @2], @1]",
  ];
  expect(formatTuple("p", [doubled(12)])).toBe(`p([${labels}nil, nil], ${ends})`);
  const item = [1, 2];
  const list = Array.from({ length: 50_000 }).reduce((tail) => [item, tail], null);
  expect(formatTuple("p", [list])).toBe(`p(${"[[1, 2], ".repeat(50_000)}nil${"]".repeat(50_000)})`);
});

test.each(["bad", "worse"])("an abbreviated fault of %s names that tuple and no other", async (relation) => {
  const problem = await open("+pick(79) +pick(80)");
  const { faults } = await problem.faults({ noNew: [relation] });
  const answers = [];
  for (const { tuple } of faults) {
    expect(tuple.length).toBeLessThan(2000);
    answers.push((await problem.rollback({ unwanted: [tuple] })).changes.map(formatChange));
    expect((await problem.explain(tuple)).nodes[0].text).toBe(tuple);
  }
  expect(answers.sort()).toEqual([["insert pick(79)"], ["insert pick(80)"]]);
  await problem.close();
});

test("a label that is unknown, of another type or on a wildcard is refused", async () => {
  const problem = await open("+pick(2)");
  expect(problem.tuples("bad([@1=[nil, nil], @1])").count).toBe(1);
  expect(() => problem.tuples("bad([@1, nil])")).toThrow("no earlier part of this value has the label @1");
  expect(() => problem.tuples("bad(@1=[@1, nil])")).toThrow("no earlier part");
  expect(() => problem.tuples("bad([@1=[_, nil], @1])")).toThrow("@1 holds a wildcard");
  await problem.close();
  const program = { text: `${TYPES} .type P = [t: T, a: A] .decl p(p: P) .input p` };
  await expect(openProblem({ program, facts: {}, update: { text: "+p([@1=[nil, nil], @1])" } })).rejects.toThrow(
    "@1 has another type",
  );
});

test("a value that shares its parts can be a fact, a change and a change to keep", async () => {
  const problem = await openProblem({
    program: { text: `${TYPES} .decl p(t: T) .input p .decl two() two() :- count : p(_) > 2.` },
    facts: { p: [[doubled(70)]] },
    update: [71, 72].map((depth) => ({ op: "insert", relation: "p", values: [doubled(depth)] })),
  });
  const [first, second] = problem.changes;
  const answer = await problem.rollback({ noNew: ["two"] }, { keep: [first] });
  expect(answer.changes.map(formatChange)).toEqual([formatChange(second)]);
  await expect(problem.writeFacts(answer, join(folder, "facts"))).rejects.toMatchObject({ limit: "memory" });
  await problem.close();
});

test.each(["file", "jsonfile", "sqlite"])("IO=%s refuses a record that is too long, and writes no file", async (io) => {
  const outputDir = mkdtempSync(join(folder, io));
  const program = { text: `${text} .output bad(IO=${io}${io === "sqlite" ? ', dbname="bad.db"' : ""})` };
  await expect(runProgram({ program, facts: { pick: [[80]] }, outputDir })).rejects.toThrow("more than 255 MiB");
  expect(readdirSync(outputDir)).toEqual([]);
});

test("an output has the record whole", async () => {
  await runProgram({ program: { text: `${text} .output bad` }, facts: { pick: [[13]] }, outputDir: folder });
  expect(readFileSync(join(folder, "bad.csv"), "utf8")).toBe(`${whole(13)}\n`);
});
