import { expect, test } from "vitest";
import { evaluated, insert, remove, sorted } from "./world.js";

const edges = [
  [1, 2],
  [1, 3],
  [2, 4],
  [3, 4],
  [4, 1],
];
const GRAPH = ".decl edge(x: number, y: number) .input edge\n";

test("ord numbers the program's symbols first and then the facts', and an equation on it finds the symbol", async () => {
  const world = await evaluated(
    `.decl name(s: symbol) .input name
     .decl first(s: symbol)
     first(s) :- least = min ord(t) : { name(t), t != "skip" }, name(s), ord(s) = least.`,
    { name: [["zebra"], ["ant"], ["skip"]] },
  );
  expect(world.tuples("first")).toEqual([["zebra"]]);
  await world.update([remove("name", "zebra"), insert("name", "aardvark")]);
  expect(world.tuples("first")).toEqual([["ant"]]);
});

test("autoinc gives every match its own number, across relations and updates", async () => {
  const world = await evaluated(
    `${GRAPH} .decl a(n: number, x: number, y: number) .decl b(n: number, x: number)
     a(autoinc(), x, y) :- edge(x, y).
     b(autoinc(), x) :- x = range(0, 3), a(_, 4, 1).`,
    { edge: edges },
  );
  const numbers = () => [...world.tuples("a"), ...world.tuples("b")].map(([n]) => n).sort((x, y) => x - y);
  expect(numbers()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  await world.update([remove("edge", 1, 2)]);
  expect(numbers()).toEqual([0, 1, 2, 3, 4, 5, 6]);
});

test("a choice domain keeps one parent for each node, and chooses again when that one goes", async () => {
  const world = await evaluated(
    `${GRAPH} .decl tree(parent: number, child: number) choice-domain child
     tree(0, 1).
     tree(x, y) :- tree(_, x), edge(x, y).`,
    { edge: edges },
  );
  expect(sorted(world.tuples("tree"))).toEqual(
    sorted([
      [0, 1],
      [1, 2],
      [1, 3],
      [2, 4],
    ]),
  );
  await world.update([remove("edge", 1, 2)]);
  expect(sorted(world.tuples("tree"))).toEqual(
    sorted([
      [0, 1],
      [1, 3],
      [3, 4],
    ]),
  );
});

test("subsumption ends a recursion over a cycle with the shortest distances", async () => {
  const world = await evaluated(
    `${GRAPH} .decl distance(x: number, d: number)
     distance(1, 0).
     distance(y, d + 1) :- distance(x, d), edge(x, y).
     distance(x, far) <= distance(x, near) :- near < far.`,
    { edge: edges },
  );
  expect(sorted(world.tuples("distance"))).toEqual(
    sorted([
      [1, 0],
      [2, 1],
      [3, 1],
      [4, 2],
    ]),
  );
  await world.update([insert("edge", 1, 4)]);
  expect(sorted(world.tuples("distance"))).toEqual(
    sorted([
      [1, 0],
      [2, 1],
      [3, 1],
      [4, 1],
    ]),
  );
});

test("a subsumption takes effect when a condition that is derived later comes to hold", async () => {
  const world = await evaluated(
    `.decl r, late(x: number)
     r(1). r(2).
     late(0) :- r(1).
     late(x + 1) :- late(x), x < 3.
     r(x) <= r(y) :- x < y, late(3).`,
  );
  expect(world.tuples("r")).toEqual([[2]]);
});

test("a symbol that doubles for ever stops the run, and the relation is named", async () => {
  await expect(evaluated('.decl s(x: symbol) s("ab"). s(cat(x, x)) :- s(x).')).rejects.toMatchObject({
    name: "LimitError",
    message: expect.stringMatching(/64 MiB: s has grown/),
  });
});

test("a size limit stops an endless recursion", async () => {
  const world = await evaluated(".decl n(x: number) .limitsize n(n=4) n(0). n(x + 1) :- n(x).");
  expect(world.tuples("n")).toEqual([[0], [1], [2], [3]]);
});

test.each([
  ["33 ^ 7", "-2147483648"],
  ["2 ^ -1", "0"],
  ["-7 / 2", "-3"],
  ["1 bshl 33", "2"],
  ["33u ^ 7u", "3963737313"],
  ["0u - 1u", "4294967295"],
  ['to_number("0b11 and more")', "3"],
  ['to_float("0x1F")', "31.000000"],
  ["16777217.0 + 1.0", "16777216.000000"],
  ['strlen("é€")', "5"],
])("%s is %s, as in Soufflé", async (term, value) => {
  expect((await evaluated(`.decl r(x: symbol) r(to_string(${term})).`, {}, { wordSize: 32 })).tuples("r")).toEqual([
    [value],
  ]);
});

test("a functor is called on the values of each match", async () => {
  const text = `${GRAPH} .functor mix(a: number, b: number): number .decl r(z: number) r(@mix(x, y)) :- edge(x, y), x > 2.`;
  const world = await evaluated(text, { edge: edges }, { functors: [([a, b]) => 10 * a + b] });
  expect(sorted(world.tuples("r"))).toEqual(sorted([[34], [41]]));
});

test("symbols that look like code stay text", async () => {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: the placeholder is the text under test
  const odd = '"); throw 1; // \\ ${x} `\n';
  const world = await evaluated(
    `.decl s(x: symbol) .input s .decl r(x: symbol) r(cat(x, ${JSON.stringify(odd)})) :- s(x).`,
    { s: [[odd]] },
  );
  expect(world.tuples("r")).toEqual([[odd + odd]]);
});

test("a join that grows its own relation past every first buffer misses nothing", async () => {
  const size = 400;
  const world = await evaluated(
    `${GRAPH} .decl path(x: number, y: number) .decl both(x: number, y: number)
     path(x, y) :- edge(x, y).
     path(x, z) :- path(x, y), edge(y, z).
     path(x, -1 - y) :- path(x, y), path(y, x), y >= 0.`,
    { edge: Array.from({ length: size }, (_, x) => [x, (x + 1) % size]) },
  );
  expect(world.store.relations[world.idOf("path")].size).toBe(2 * size * size);
});
