import { formatChange, openProblem } from "@backout/core";
import { expect, onTestFinished, test } from "vitest";

const HEAD = ".decl e, ok, bad, other(x: number) .input e\nok(0).\nother(x) :- e(x).\n";
const RULE = "bad(x) :- e(x), !ok(x).";

async function hiddenBy(rules, facts = [[1], [2]], intent = { noNew: ["bad"] }) {
  const [program, newProgram] = [RULE, rules].map((text) => ({ text: HEAD + text }));
  const problem = await openProblem({ program, newProgram, facts: { e: [] }, newFacts: { e: facts } });
  onTestFinished(() => problem.close());
  const hidden = await problem.hidden(intent);
  expect((await problem.faults(intent)).count).toBe(0);
  return hidden && [hidden.rules.map(formatChange), hidden.faults.faults.map(({ tuple }) => tuple).sort()];
}

test("each edit that hides a fault is named, and no other", async () => {
  expect(await hiddenBy(`${RULE} ok(1). ok(2). ok(3). other(7).`)).toEqual([
    ["insert ok(1).", "insert ok(2)."],
    ["bad(1)", "bad(2)"],
  ]);
});

test("edits that hide a fault twice over, or only together, are all named", async () => {
  expect((await hiddenBy(`${RULE} ok(1). ok(x) :- e(x). ok(9).`, [[1]]))[0]).toEqual([
    "insert ok(1).",
    "insert ok(x) :- e(x).",
  ]);
  expect((await hiddenBy(`${RULE} other(-1). ok(-x) :- other(x). ok(9).`, [[1]]))[0].sort()).toEqual([
    "insert ok(-x) :- other(x).",
    "insert other(-1).",
  ]);
});

test("an edit hides nothing where the old rules pass too, or where no fact has changed", async () => {
  expect(await hiddenBy(`${RULE} ok(5).`, [[0]])).toBeUndefined();
  expect(await hiddenBy(`${RULE} ok(5).`, [], { wanted: ["ok(5)"] })).toBeUndefined();
});
