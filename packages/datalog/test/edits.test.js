import { expect, it } from "vitest";
import { mixPrograms } from "../dist/index.js";

const HEAD = ".decl a, b, c, d, p, q(x: number) .input a, b, c, d\n";
const KEPT = "q(x) :- d(x).";

function editsOf(before, after) {
  const { ruleChanges } = mixPrograms(...[before, after].map((lines) => ({ text: HEAD + lines.join("\n") })));
  return ruleChanges.flatMap(({ text, replaces }) =>
    replaces === undefined ? [] : [[ruleChanges[replaces].text, text]],
  );
}

it.each([
  ["a dropped literal", "p(x) :- a(x), !b(x), !c(x).", "p(x) :- a(x), !b(x)."],
  ["an added literal and other variables", "p(x) :- a(x).", "p(y) :- b(y), a(y)."],
  ["another constant", "p(x) :- a(x), b(x), x < 3.", "p(x) :- a(x), b(x), x < 4."],
  ["another head", "p(x) :- a(x).", "p(x + 1) :- a(x)."],
  ["another disjunct", "p(x) :- a(x); b(x).", "p(x) :- a(x); b(x); c(x)."],
])("a clause with %s is an edit, also in another place", (_, old, current) => {
  expect(editsOf([old, KEPT], [current, KEPT])).toEqual([[old, current]]);
  expect(editsOf([old, KEPT], [KEPT, current])).toEqual([[old, current]]);
});

it.each([
  ["p(x) :- a(x).", "p(x) :- b(x)."],
  ["p(x) :- a(x), b(x).", "p(x) :- a(x), c(x)."],
  ["p(1).", "p(2)."],
])("%s becomes %s only if that takes its place", (old, current) => {
  expect(editsOf([old, KEPT], [current, KEPT])).toEqual([[old, current]]);
  expect(editsOf([old, KEPT], [KEPT, current])).toEqual([]);
});

it.each([
  ["a rule of another relation", "q(x) :- a(x), b(x)."],
  ["a subsumption", "p(x) <= p(y) :- a(x), b(x), x < y."],
])("%s is no edit of a rule", (_, current) => {
  expect(editsOf(["p(x) :- a(x), b(x)."], [current])).toEqual([]);
});

it("pairs the most similar clauses of a hunk, each once", () => {
  const old = ["p(x) :- a(x), x > 1.", "p(x) :- b(x), c(x)."];
  const current = ["p(x) :- d(x).", "p(x) :- b(x), c(x), x != 0.", "p(x) :- a(x), x > 2."];
  expect(editsOf(old, current)).toEqual([
    [old[1], current[1]],
    [old[0], current[2]],
  ]);
});

it("finds each clause's own version among far more than it is compared with", () => {
  const numbers = [...Array(300).keys()];
  const [old, current] = ["", ", !c(x)"].map((more) => numbers.map((n) => `p(x) :- a(x), b(x), x != ${n}${more}.`));
  expect(editsOf(old, current.toReversed())).toEqual(numbers.map((n) => [old[n], current[n]]).reverse());
});
