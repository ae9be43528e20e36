import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sharedFolder } from "@backout/testing";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { isSameClause, mixPrograms } from "../dist/index.js";
import { diagnosticsOf, outputsOf, PRELUDE, run } from "./programs.js";

const mix = (before, after) => mixPrograms({ text: PRELUDE + before }, { text: PRELUDE + after });
const changesOf = ({ ruleChanges }) => ruleChanges.map(({ op, text }) => `${op} ${text}`);

describe("the same clause", () => {
  it.each([
    ["p(X) :- q(X), r(X, Y).", "p( a ):-r(a,b) /* c */ , q(a)"],
    ["p(X), s(X) :- q(X); r(X).", "s(Y), p(Y) :- r(Y); q(Y)."],
    ["p(X) :- X = count : { a(Y), b(Y) }, X = count : c(Y).", "p(N) :- count : c(B) = N, N = count : { b(A), a(A) }."],
    ["p() :- e(A, B), e(B, C), e(C, A).", "p() :- e(Z, X), e(Y, Z), e(X, Y)."],
    ["p(X) :- p(X), q(X). .plan 0:(2,1)", "p(X) :- p(X), q(X)."],
  ])("%s is %s", (a, b) => expect(isSameClause(a, b)).toBe(true));

  it.each([
    ["p(X) :- e(X, Y).", "p(X) :- e(Y, X)."],
    ["p(X) :- e(X, Y).", "p(X) :- e(X, X)."],
    ["p(X) :- q(X), r(X).", "p(X) :- q(X), !r(X)."],
    ['p("1").', "p(1)."],
    ["p(X) <= p(Y) :- X < Y.", "p(Y) <= p(X) :- X < Y."],
    ["p(X) <= p(Y) :- X < Y.", "p(X) :- p(Y), X < Y."],
    ["p() :- e(A, B), e(B, A), e(C, D), e(D, C).", "p() :- e(A, B), e(B, C), e(C, D), e(D, A)."],
  ])("%s is not %s", (a, b) => expect(isSameClause(a, b)).toBe(false));

  it("survives any renaming of variables and any order of literals", () => {
    const edges = fc.array(fc.tuple(fc.constantFrom("e", "f"), fc.nat(5), fc.nat(5)), { minLength: 1, maxLength: 8 });
    const shuffled = (list) => fc.shuffledSubarray(list, { minLength: list.length });
    const spell = (body, names) => `p() :- ${body.map(([relation, a, b]) => `${relation}(${names[a]}, ${names[b]})`)}.`;
    const pairs = edges.chain((body) => fc.tuple(fc.constant(body), shuffled(body), shuffled([..."uvwxyz"])));
    const holds = ([body, other, names]) => isSameClause(spell(body, "ABCDEF"), spell(other, names));
    fc.assert(fc.property(pairs, holds), { seed: 4, numRuns: 1000 });
  });

  it("is an error for text that is not one clause", () => {
    expect(diagnosticsOf(() => isSameClause("p(1). p(2).", "p(1)."))[0].message).toMatch(/not one clause/);
  });
});

it("finds no change where only layout, order and names differ", () => {
  expect(changesOf(mix("O(x) :- A(x, y), B(y). O(7).", "O(7). O(7). // c\nO(a) :- B(b),\n A(a, b)."))).toEqual([]);
});

it("makes one change of a clause with several heads, disjuncts and instances", () => {
  const inside = (clause) => `.comp C { .decl r(x: number) ${clause} } .init a = C .init b = C`;
  const mixed = mix(inside(""), inside("r(x), O(x) :- B(x); A(_, x)."));
  expect(changesOf(mixed)).toEqual(["insert r(x), O(x) :- B(x); A(_, x)."]);
  expect(mixed.ruleChanges[0].position).toEqual({ file: "after.dl", line: 2, column: 30 });
  expect(mixed.program.relations[mixed.guard]).toMatchObject({
    name: "@rule",
    hidden: true,
    factsIn: mixed.guard,
    inputs: [],
  });
});

it("is, for every subset of the changes, the program with just those clauses", () => {
  const shared =
    ".decl I(x: number) inline I(x) :- x > 4. .decl E(a: number, b: number) eqrel E(1, 2). P(x, y) :- A(x, y), !I(y), E(1, x).";
  const old = ["O(x) :- B(x).", "I(x) :- x < 2.", "O(x) <= O(y) :- x < y."];
  const current = ["O(9).", "E(2, 5).", "O(y) :- O(x), E(x, y). .plan 0:(2,1)"];
  const { program, ruleChanges } = mix(shared + old.join(" "), shared + current.join(" "));
  expect(ruleChanges.map(({ op }) => op).join()).toBe("remove,remove,remove,insert,insert,insert");
  for (let subset = 0; subset < 64; subset++) {
    const chosen = [0, 1, 2, 3, 4, 5].filter((i) => subset & (1 << i));
    const expected = run(shared + chosen.map((i) => [...old, ...current][i]).join(" "));
    expect(outputsOf(program, new Map([["@rule", chosen.map((i) => [i])]]))).toBe(expected);
  }
});

it("sees the clauses that a new instance or an override brings or drops", () => {
  const base = ".comp C { .decl r(x: number) overridable r(1). }";
  expect(changesOf(mix(`${base} .init a = C`, `${base} .init a = C .init b = C`))).toEqual(["insert r(1)."]);
  expect(changesOf(mix(`${base} .init a = C`, `${base} .comp D : C { .override r } .init a = D`))).toEqual([
    "remove r(1).",
  ]);
});

it("keeps new and dropped relations, and tells which inputs have one side only", () => {
  const mixed = mix(
    ".type V = [s: symbol] .decl old(v: V) .input old, B O(1) :- old(_).",
    ".decl new(x: number) .input new, B O(x) :- new(x).",
  );
  const names = (ids) => ids.map((id) => mixed.program.relations[id].name);
  expect([names(mixed.inputsOnlyBefore), names(mixed.inputsOnlyAfter)]).toEqual([["old"], ["new"]]);
  expect(
    outputsOf(
      mixed.program,
      new Map([
        ["@rule", [[0], [1]]],
        ["old", [[["a"]]]],
        ["new", [[8]]],
      ]),
    ),
  ).toBe("1 8");
});

it("lets an attribute change its name and its subtype", () => {
  const mixed = mix(".decl r(a: number) r(x) :- B(x).", ".type N <: number .decl r(b: N) r(1).");
  expect(changesOf(mixed)).toEqual(["remove r(x) :- B(x).", "insert r(1)."]);
});

const tiesOf = (mixed) => mixed.ties.map(({ changes }) => changes.map((at) => changesOf(mixed)[at]));

it.each([
  [".decl r(x: number)", ".decl r(x: symbol)"],
  [".decl r(x: number, y: number)", ".decl r(x: number, y: number) eqrel"],
  [".decl r(x: number) choice-domain x", ".decl r(x: number)"],
  [".decl r(x: number)", ".decl r(x: number) .limitsize r(n=3)"],
  [".type V = [a: number]", ".type V = [a: symbol]"],
  [".type V = A {a: number} | C {}", ".type V = A {a: symbol} | C {}"],
  [".type V = A {} | C {}", ".type W = A {} | D {}"],
  [".functor f(number): number", ".functor f(number): float"],
  ["O(x) :- B(x), !P(x, x).", "P(x, x) :- O(x)."],
  ["O(autoinc()) :- P(x, x).", "P(x, x) :- O(x)."],
])("ties the removal of %s to the insertion of %s, and nothing else", (before, after) => {
  expect(tiesOf(mix(`O(1). B(0). ${before}`, `B(0). ${after} B(2).`))).toEqual([
    [`remove ${before}`, `insert ${after}`],
  ]);
});

it("ties a type to the clauses and the relations that it changes, and lists none that reads as before", () => {
  const rest = ".decl r(v: V) .decl s(v: V) s(v) :- r(v).";
  const mixed = mix(`.type V <: number ${rest} r(1).`, `.type V <: symbol ${rest} r("a").`);
  expect(tiesOf(mixed)).toEqual([
    ["remove .type V <: number", "remove r(1).", "insert .type V <: symbol", 'insert r("a").'],
  ]);
});

it("ties nothing to a new branch or to a record's new name", () => {
  const text = (record, branches, fact) =>
    `.type ${record} = [a: number] .type Kind = ${branches} .decl r(v: ${record}, t: Kind) r([1], $M()). ${fact}`;
  const mixed = mix(text("V", "M {} | Z {}", "r([2], $Z()). O(1)."), text("W", "A {} | M {}", "O(1). r([3], $A())."));
  expect([changesOf(mixed), mixed.ties]).toEqual([["remove r([2], $Z()).", "insert r([3], $A())."], []]);
});

it("leaves a rule of an unstratified recursion single where both sides can have it", () => {
  const mixed = mix("O(x) :- B(x), !P(x, x). O(1).", "P(x, x) :- O(x). O(1). O(y) :- O(x), A(x, y).");
  expect(tiesOf(mixed)).toEqual([["remove O(x) :- B(x), !P(x, x).", "insert P(x, x) :- O(x)."]]);
});

it.each([
  [".decl r(x: number) inline r(x) :- x > 1. O(x) :- B(x), r(x).", ".decl r(x: number) r(1). O(x) :- B(x), r(x)."],
  [
    ".decl r(x: number) inline r(x) :- x > 1. O(x) :- B(x), !r(x).",
    ".decl r(x: number) inline r(x) :- x > 1. r(x) :- A(x, y), y > 0. O(x) :- B(x), r(x).",
  ],
  [
    ".decl r, s(x: number) inline r(x) :- s(x). s(1). O(x) :- r(x).",
    ".decl r, s(x: number) inline s(x) :- r(x). r(2). O(x) :- s(x).",
  ],
  [".type r <: number O(as(1, r)).", ".decl r(x: number) r(2). O(x) :- r(x)."],
])("is %s on one side and %s on the other", (before, after) => {
  const { program, ruleChanges } = mix(before, after);
  const sideOf = (op) => new Map([["@rule", ruleChanges.flatMap((change, at) => (change.op === op ? [[at]] : []))]]);
  expect([outputsOf(program, sideOf("remove")), outputsOf(program, sideOf("insert"))]).toEqual([
    run(before),
    run(after),
  ]);
});

const cases = sharedFolder("cases");
it.skipIf(!cases)(`finds the rule changes of the shared cases${cases ? "" : " (skipped: no ../shared/cases)"}`, () => {
  const folders = readdirSync(cases).filter((name) => name.includes("-rules-"));
  expect(folders.length).toBeGreaterThan(0);
  for (const name of folders) {
    const { changes } = JSON.parse(readFileSync(join(cases, name, "expected.json"), "utf8"));
    const mixed = mixPrograms({ path: join(cases, name, "program.dl") }, { path: join(cases, name, "program.new.dl") });
    expect(changesOf(mixed).sort()).toEqual(changes.flatMap(({ op, rule }) => (rule ? [`${op} ${rule}`] : [])).sort());
  }
});
