import { openProblem } from "@backout/core";
import { expect, onTestFinished, test } from "vitest";

const HEAD = ".decl a, b(x: number, y: number) .input a, b\n";
const OUT = ".decl out(x: number, y: number)";
const CHOICE = `${OUT} choice-domain x`;
const FACTS = {
  a: [
    [1, 1],
    [2, 4],
  ],
  b: [
    [1, 2],
    [1, 3],
    [3, 0],
  ],
};

async function opened(program, newProgram, options) {
  const [before, after] = [program, newProgram].map((text) => text && { text: HEAD + text });
  const problem = await openProblem({ program: before, newProgram: after, facts: FACTS, threads: 0, ...options });
  onTestFinished(() => problem.close());
  return problem;
}

const outOf = (problem, state) => Array.from(problem.tuples("out", state), String).sort();
const level = (number) => (branches) =>
  `.type L = ${branches} .decl rated(v: L) rated($Low()). ${OUT} out(1, ${number}) :- rated(v).`;
const NEW_BRANCH = ["High {} | Low {}", "Fatal {} | High {} | Low {}"];

test.each([
  ["swaps two rules under a choice", (it) => `${CHOICE} ${it}`, "out(1, 1). out(1, 2).", "out(1, 2). out(1, 1)."],
  [
    "swaps two disjuncts under a choice",
    (it) => `${CHOICE} out(x, y) :- ${it}.`,
    "a(x, y); b(x, y)",
    "b(x, y); a(x, y)",
  ],
  [
    "swaps two atoms that autoinc numbers",
    (it) => `${OUT} out(10 * x + y, autoinc()) :- ${it}.`,
    "a(x, _), b(y, _)",
    "b(y, _), a(x, _)",
  ],
  [
    "swaps two rules that autoinc numbers",
    (it) => `${OUT} ${it}`,
    "out(y, autoinc()) :- a(_, y). out(y, autoinc()) :- b(_, y).",
    "out(y, autoinc()) :- b(_, y). out(y, autoinc()) :- a(_, y).",
  ],
  [
    "swaps two inline rules under a choice",
    (it) => `.decl i(y: number) inline ${it} ${CHOICE} out(x, y) :- b(x, y), i(y).`,
    "i(y) :- y < 3. i(y) :- y > 2.",
    "i(y) :- y > 2. i(y) :- y < 3.",
  ],
  [
    "makes one relation with autoinc wait for another",
    (it) => `.decl z(x: number, y: number) z(x, autoinc()) :- a(x, _). ${OUT} out(0, autoinc()) :- b(3, _)${it}.`,
    "",
    ", z(_, _)",
  ],
  ["adds a branch before one that is cast", level("as(v, number)"), ...NEW_BRANCH],
  ["adds a branch before one that ord numbers", level("ord(v)"), ...NEW_BRANCH],
  [
    "removes the last rule of an input with a choice",
    (it) => `.decl c(x: number, y: number) choice-domain x .input c ${it} ${OUT} out(x, y) :- c(x, y), x = 1.`,
    "c(7, 7).",
    "",
    { facts: { ...FACTS, c: FACTS.b } },
  ],
])("a commit that %s has the ends of plain runs, and one change undoes it", async (_, text, old, current, options) => {
  const plain = [];
  for (const part of [old, current]) plain.push(outOf(await opened(text(part), undefined, options)));
  expect(plain[0]).not.toEqual(plain[1]);
  const problem = await opened(text(old), text(current), options);
  expect([outOf(problem, "before"), outOf(problem, "after")]).toEqual(plain);
  expect((await problem.rollback({ noNew: ["out"], noLost: ["out"] })).cost).toBe(1);
});

test("autoinc counts through relations in one order, however they are declared and whichever is asked for", async () => {
  const parts = [
    ".decl first(x: number, y: number) first(x, autoinc()) :- a(x, _).",
    `${OUT} out(0, autoinc()) :- b(3, _).`,
  ];
  for (const text of [parts.join(" "), parts.toReversed().join(" ")])
    expect(outOf(await opened(text, undefined, { only: { relations: ["out"] } }))).toEqual(["0,2"]);
});

test("no rollback takes away the only rule for which an inline relation is substituted under a choice", async () => {
  const text = (first, last) =>
    `.decl i(x: number, y: number) inline ${first} i(x, y) :- b(x, y), y = 3. i(x, y) :- b(x, y), y = 2. ${last}
    ${CHOICE} out(x, y) :- i(x, y).`;
  const products = ["i(x, y) :- a(y, _), a(x, 4).", "i(x, y) :- b(x, 0), b(y, _)."];
  // Without either product, out has (1, 2). With one it has (1, 3).
  expect([outOf(await opened(text("", ""))), outOf(await opened(text("", products[1])))]).toEqual([
    ["1,2"],
    ["1,3", "3,1"],
  ]);
  const added = await opened(text("", ""), text("", products[1]));
  expect((await added.rollback({ wanted: ["out(1, 3)"], unwanted: ["out(3, _)"] })).status).toBe("impossible");
  const exchanged = await opened(text(products[0], ""), text("", products[1]));
  const intent = { wanted: ["out(1, 3)"], unwanted: ["out(2, _)", "out(3, _)"] };
  expect((await exchanged.rollback(intent)).status).toBe("impossible");
});
