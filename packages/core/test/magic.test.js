import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatChange, openProblem, runProgram, saveSnapshot } from "@backout/core";
import { afterAll, expect, onTestFinished, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "backout-magic-"));
afterAll(() => rmSync(folder, { recursive: true }));

const ALL = '.pragma "magic-transform" "*"';
const paths = (qualifier = "") => `.decl edge(x: number, y: number) .input edge
  .decl path(x: number, y: number) ${qualifier}
  path(x, y) :- edge(x, y).
  path(x, z) :- path(x, y), edge(y, z).
  .decl found(y: number) .output found`;
const FOUND = "found(y) :- path(0, y).";
const chain = (size) => ({ edge: Array.from({ length: size }, (_, at) => [at, at + 1]) });

async function rowsOf(text, size, options) {
  const run = { program: { text }, facts: chain(size), outputDir: folder, threads: 1, maxTuples: 100_000 };
  return (await runProgram({ ...run, ...options })).tuples;
}

async function opened(text, options) {
  const problem = await openProblem({ program: { text }, threads: 1, ...options });
  onTestFinished(() => problem.close());
  return problem;
}

test.each([
  ["a constant", FOUND],
  ["a value from another relation", ".decl start(x: number) start(0). found(y) :- path(x, y), start(x)."],
  ["a computed value", "found(y) :- m = min x : edge(x, _), path(m + 1, y)."],
  ["a negation", "found(y) :- edge(y, _), !path(0, y)."],
  ["a negation within a recursion", "found(0). found(y) :- found(x), edge(x, y), !path(5, y)."],
  ["an aggregate", "found(n) :- n = count : path(0, _)."],
  ["a choice", ".decl one(x: number, y: number) choice-domain x one(0, y) :- path(0, y). found(y) :- one(_, y)."],
])("the rows that a run derives grow as the chain does, where %s tells what is read", async (_, query) => {
  const text = `${ALL} ${paths()} ${query}`;
  const [small, large] = [await rowsOf(text, 100), await rowsOf(text, 1000)];
  expect(large).toBeLessThan(11 * small);
});

test.each([
  ["nothing", "", "", {}, false],
  ["the qualifier", "", "magic", {}, true],
  ["the option", "", "", { magicTransform: ["found,path"] }, true],
  ["a pragma that names it", '.pragma "magic-transform" "path"', "", {}, true],
  ["no_magic against the pragma", ALL, "no_magic", {}, false],
  ["the excluding pragma", `${ALL} .pragma "magic-transform-exclude" "path"`, "", {}, false],
  ["the excluding option", "", "magic", { magicTransformExclude: ["path"] }, false],
  ["the option in place of the pragma", ALL, "", { magicTransform: ["found"] }, false],
])("%s decides whether all paths are derived", async (_, pragmas, qualifier, options, isMagic) => {
  expect((await rowsOf(`${pragmas} ${paths(qualifier)} ${FOUND}`, 40, options)) < (40 * 41) / 2).toBe(isMagic);
});

test("a name that is no relation gets a warning", async () => {
  const warnings = [];
  await rowsOf(`${paths()} ${FOUND}`, 2, { magicTransform: ["paht"], onWarning: (it) => warnings.push(it) });
  expect(warnings).toMatchObject([{ message: "magic-transform names paht, which is no relation" }]);
});

test.each([false, true])(
  "a question's own tuples are derived, and few others (from a snapshot: %s)",
  async (isSaved) => {
    for (const size of [100, 1000]) {
      const given = { program: { text: `${ALL} ${paths()} ${FOUND}` }, facts: chain(size), maxTuples: 8 * size };
      const snapshot = isSaved ? join(folder, "state") : undefined;
      if (isSaved) await saveSnapshot({ ...given, file: snapshot, threads: 1 });
      const tuple = `path(7, ${size})`;
      const problem = await opened(given.program.text, {
        ...given,
        snapshot,
        update: { text: "remove edge(3, 4)\nremove edge(50, 51)" },
        only: { intent: { wanted: [tuple] }, outputs: true },
      });
      expect(problem.diff()).toMatchObject([{ relation: "found", before: size, after: 3 }]);
      const answer = await problem.rollback({ wanted: [tuple] });
      expect([answer.status, answer.changes.map(formatChange)]).toEqual(["minimum", ["remove edge(50, 51)"]]);
      const { rules } = await problem.explain(tuple);
      expect(rules.map(({ text }) => text)).toEqual(["path(x, z) :- path(x, y), edge(y, z)."]);
    }
  },
);

test("what was not asked for is refused, and not answered from a part", async () => {
  const problem = await opened(`${ALL} ${paths()} ${FOUND}`, {
    facts: chain(9),
    update: [],
    only: { relations: ["path(2, _)"] },
  });
  expect([...problem.tuples("path(2, 4)")]).toEqual([[2, 4]]);
  for (const ask of [
    () => problem.tuples("path"),
    () => problem.tuples("path(3, 4)"),
    () => problem.diff(["path"]),
    () => problem.explain("path(_, 4)"),
    () => problem.rollback({ noNew: ["path"] }),
    () => problem.faults({ wanted: ["path(3, 4)"] }),
  ])
    await expect(async () => ask()).rejects.toThrow(/path has magic sets/);
});

test("a tuple that only the state after reads is not shown as inserted", async () => {
  const text = `${ALL} ${paths()} .decl start(x: number) .input start found(y) :- start(x), path(x, y).`;
  const update = { text: "insert start(1)" };
  const problem = await opened(text, { facts: chain(3), update, only: { relations: ["found(3)"] } });
  const { nodes } = await problem.explain("found(3)");
  expect(Object.fromEntries(nodes.map(({ text, before }) => [text, before]))).toEqual({
    "found(3)": false,
    "start(1)": false,
    "path(1, 3)": true,
  });
});

test("a demand does not count on without end where the rules do not", async () => {
  const text = `${ALL} .decl down(x: number) down(9). down(x) :- down(y), x = y - 1, y = x + 1, y > 0. .decl o() .output o o() :- down(20).`;
  const problem = await opened(text, { facts: {}, only: { outputs: true }, maxRounds: 100 });
  expect(problem.tuples("o").count).toBe(0);
});

test("a functor is not called on a value that only a demand has", async () => {
  const text = `${ALL} .functor half(number): number .decl even(x: number) .input even
    .decl h(x: number, y: number) h(x, @half(x)) :- even(x). .decl o(y: number) .output o o(y) :- h(3, y); h(4, y).`;
  const half = (x) => {
    if (x % 2 === 1) throw new Error("odd");
    return x / 2;
  };
  const facts = { even: Array.from({ length: 500 }, (_, at) => [2 * at]) };
  const problem = await opened(text, { facts, functors: { half }, only: { outputs: true } });
  expect([...problem.tuples("o")]).toEqual([[2]]);
});
