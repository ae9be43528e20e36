import { openProblem } from "@backout/core";
import { Engine } from "@backout/evaluator";
import { State } from "@backout/store";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";

afterEach(() => vi.restoreAllMocks());

const inserts = (relation, rows) => rows.map((values) => ({ op: "insert", relation, values }));
const upTo = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const valuesOf = ({ changes }) => changes.map(({ values }) => values);

async function open(text, facts, update, options = {}) {
  const problem = await openProblem({ program: { text }, facts, update, ...options });
  onTestFinished(() => problem.close());
  return problem;
}

/** Two roads from 0 to 9, and from there twelve to 99. */
const FUNNEL = [
  ...upTo(12, (at) => [
    [20 + at, 99],
    [9, 20 + at],
  ]),
  [
    [0, 1],
    [1, 9],
    [0, 2],
    [2, 9],
  ],
].flat();
const TREE = `.decl edge(x: number, y: number) .input edge .decl reached(y: number) reached(y) :- tree(y, _).
  .decl tree(y: number, v: number) choice-domain y tree(0, 0).`;
const BIDS = `.decl bid(item: number, who: number) .input bid
  .decl won(item: number, who: number) choice-domain item won(i, w) :- bid(i, w).`;

describe("through a choice domain", () => {
  test("a cut of a spanning tree is proven by one trial, for every order", async () => {
    const problem = await open(`${TREE} tree(y, x) :- tree(x, _), edge(x, y).`, {}, inserts("edge", FUNNEL));
    const answer = await problem.rollback({ unwanted: ["reached(99)"] });
    expect(answer).toMatchObject({ status: "minimum", cost: 2, tests: 1 });
    expect(answer.notes.join()).toMatch(/holds for every order/);
  });

  test("so it is where the tree keeps depths, which a cycle makes endless without the choice", async () => {
    const facts = { edge: [[99, 0]] };
    const problem = await open(`${TREE} tree(y, d + 1) :- tree(x, d), edge(x, y).`, facts, inserts("edge", FUNNEL));
    expect(await problem.rollback({ unwanted: ["reached(99)"] })).toMatchObject({
      status: "minimum",
      cost: 2,
      tests: 1,
    });
  });

  test("an answer that leaves a rival holds only for our order, and few candidates are refuted", async () => {
    const bids = upTo(40, (who) => [1, who + (who < 15 ? 0 : 100)]);
    const problem = await open(BIDS, { bid: [[1, 50]] }, inserts("bid", bids));
    const answer = await problem.rollback({ wanted: ["won(1, 50)"] });
    expect([answer.status, valuesOf(answer)]).toEqual(["minimum", bids.slice(0, 15)]);
    expect(answer.tests).toBeLessThanOrEqual(2);
    expect(answer.notes.join()).toMatch(/holds for backout's order/);
  });

  test("two winners of one key are impossible", async () => {
    const problem = await open(
      BIDS,
      {},
      inserts(
        "bid",
        upTo(30, (who) => [1, who]),
      ),
    );
    const answer = await problem.rollback({ wanted: ["won(1, 7)", "won(1, 9)"] });
    expect([answer.status, answer.conflict.length]).toEqual(["impossible", 2]);
  });

  test("a choice that the update leaves alone is not said to hold for every order", async () => {
    const text = `${BIDS} .decl ask, open, bad(x: number) .input ask, open
      bid(1, 3) :- open(7). bad(x) :- ask(x), won(1, x).`;
    const update = [...inserts("ask", [[1], [2]]), ...inserts("open", [[0]])];
    const problem = await open(
      text,
      {
        bid: [
          [1, 1],
          [1, 2],
        ],
      },
      update,
    );
    const answer = await problem.rollback({ noNew: ["bad"] });
    expect([answer.status, valuesOf(answer)]).toEqual(["minimum", [[1]]]);
    expect(answer.notes.join()).toMatch(/holds for backout's order/);
  });
});

test("a distance in a cyclic graph is restored by the fewest changes", async () => {
  const text = `.decl road(x: number, y: number, w: number) .input road .decl distance(x: number, d: number)
    distance(0, 0). distance(y, d + w) :- distance(x, d), road(x, y, w). distance(x, d) <= distance(x, e) :- e < d.`;
  const facts = {
    road: [
      [0, 99, 50],
      [99, 0, 1],
    ],
  };
  const problem = await open(
    text,
    facts,
    inserts(
      "road",
      FUNNEL.map((road) => [...road, 2]),
    ),
  );
  const answer = await problem.rollback({ wanted: ["distance(99, 50)"] });
  expect(answer).toMatchObject({ status: "minimum", cost: 2, tests: 1 });
});

test("a size limit that no part of the update reaches costs no proof", async () => {
  const text = `.decl edge(x: number, y: number) .input edge .decl reached(y: number) .limitsize reached(n=1000)
    reached(0). reached(y) :- reached(x), edge(x, y).`;
  const problem = await open(text, {}, inserts("edge", FUNNEL));
  expect(await problem.rollback({ unwanted: ["reached(99)"] })).toMatchObject({ status: "minimum", cost: 2, tests: 1 });
});

describe("without a slice", () => {
  const noise = upTo(600, (at) => [1000 + at, 2000 + at]);
  const mixed = noise.flatMap((edge, at) => (at % 7 === 0 && FUNNEL[at / 7] ? [edge, FUNNEL[at / 7]] : [edge]));

  test("proofs lead to a small answer among many changes", async () => {
    const text = `${TREE} tree(y, x) :- tree(x, _), edge(x, y).`;
    const problem = await open(text, {}, inserts("edge", mixed), { maxSlice: 1 });
    const answer = await problem.rollback({ unwanted: ["reached(99)"] });
    expect([answer.status, answer.cost]).toEqual(["verified", 2]);
  });

  test("the bounds of a recursion with a choice are given up once they outgrow a slice, though both states are smaller", async () => {
    const text = `.decl edge(x: number, y: number) .input edge
      .decl root(x: number, r: number) choice-domain x
      root(r, r) :- r = range(0, 40).
      root(y, r) :- root(x, r), edge(x, y).`;
    const edge = [...upTo(40, (at) => [at, 100]), ...upTo(60, (at) => [100 + at, 101 + at])];
    const update = inserts("edge", [[160, 200], [159, 200], ...upTo(9, (at) => [300 + at, 400])]);
    const ask = async (maxSlice) =>
      (await open(text, { edge }, update, { maxSlice })).rollback({ unwanted: ["root(200, _)"] });
    const [bounded, sliced] = [await ask(1000), await ask(100_000)];
    expect(bounded.notes.join()).toContain("root has a choice domain, in a recursion of more than 1,000 tuples");
    expect(sliced.notes.join()).not.toContain("more than");
    expect([bounded.cost, sliced.cost, sliced.status]).toEqual([2, 2, "minimum"]);
  });

  test("the changes behind a rival are tried before the others", async () => {
    const text = `${BIDS} .decl sold(who: number, n: number) sold(w, autoinc()) :- won(1, w).
      .decl offer(item: number, who: number) .input offer bid(i, w) :- offer(i, w), i < 1000.`;
    const offers = noise.toSpliced(100, 0, [1, 2]).toSpliced(150, 0, [1, 3]);
    const problem = await open(text, { bid: [[1, 5]] }, inserts("offer", offers));
    const answer = await problem.rollback({ wanted: ["sold(5, _)"] });
    expect(valuesOf(answer)).toEqual([
      [1, 2],
      [1, 3],
    ]);
    expect(answer.tests).toBeLessThan(20);
  });
});

test.each(["exact", "paper"])("%s gives up endless mixes after work in proportion to the states", async (method) => {
  const text = `.decl under(x: symbol, y: symbol) .input under .decl depth(x: symbol, d: number)
    depth("root", 0). depth(x, d + 1) :- under(x, y), depth(y, d).`;
  const before = [
    ["a", "root"],
    ["b", "a"],
    ["c", "b"],
  ];
  const update = [
    ...before.map((values) => ({ op: "remove", relation: "under", values })),
    ...inserts("under", [
      ["b", "root"],
      ["a", "b"],
      ["c", "a"],
    ]),
  ];
  const evaluate = vi.spyOn(Engine.prototype, "evaluate");
  const problem = await open(text, { under: before }, update);
  const answer = await problem.localize({ unwanted: ['depth("a", 2)', 'depth("b", 1)'] }, { method });
  expect([answer.status, answer.cost]).toEqual(["verified", 3]);
  expect(answer.notes.join()).toMatch(/passed over/);
  expect(evaluate.mock.contexts[0].watch.tuples()).toBeLessThan(50_000);
});

test("shortest paths in a large cyclic graph are bounded by the distances that every mix reaches", async () => {
  const text = `.decl road(x: number, y: number, w: number) .input road .decl distance(x: number, d: number)
    distance(0, 0). distance(y, d + w) :- distance(x, d), road(x, y, w). distance(x, d) <= distance(x, e) :- e < d.`;
  const road = upTo(1000, (x) => [
    [x, x + 1, 7],
    [x + 1, x, 3],
  ]).flat();
  const shortcuts = [
    [10, 12, 13],
    [500, 502, 13],
    [600, 602, 15],
    [900, 902, 1],
  ];
  const evaluate = vi.spyOn(Engine.prototype, "evaluate");
  const problem = await open(text, { road }, inserts("road", shortcuts));
  const answer = await problem.rollback({ wanted: ["distance(800, 5600)"] });
  expect([answer.status, valuesOf(answer)]).toEqual(["minimum", shortcuts.slice(0, 2)]);
  expect(evaluate.mock.contexts[0].watch.tuples()).toBeLessThan(20_000);
});

test("a tree that must stay as it was is proven in the engine's order, though the graph has long cycles", async () => {
  const edge = upTo(400, (x) => [1, 7, 31].map((step) => [x, (x + step) % 400])).flat();
  const update = inserts("edge", [
    [0, 200],
    [399, 1],
    [398, 7],
    [1, 300],
  ]);
  const problem = await open(`${TREE} tree(y, x) :- tree(x, _), edge(x, y).`, { edge }, update);
  const answer = await problem.rollback({ noLost: ["tree"] });
  expect([answer.status, valuesOf(answer)]).toEqual([
    "minimum",
    [
      [0, 200],
      [1, 300],
    ],
  ]);
  expect(answer.tests).toBeLessThanOrEqual(2);
});

describe("a distance whose cap lets a sum pass once it wraps around", () => {
  const text = `.decl road(x: number, y: number, w: number) .input road
    .decl dist(x: number, d: number) dist(0, 0).
    dist(y, e) :- dist(x, d), road(x, y, w), e = d + w, e < 1000.
    dist(x, a) <= dist(x, b) :- b < a.
    .decl near(x: number) .output near near(x) :- dist(x, _).`;
  const facts = {
    road: [
      [0, 1, 1],
      [1, 2, 1],
      [2, 3, 2 ** 31 - 8],
    ],
  };
  // The longer way to 2 is found first, and only from its distance does the last road wrap around.
  const update = inserts("road", [
    [0, 2, 50],
    [0, 4, 1],
  ]);

  test("is bounded with the longer ways too", async () => {
    const problem = await open(text, facts, update, { wordSize: 32 });
    expect(await problem.rollback({ noNew: ["near"] })).toMatchObject({ status: "minimum", cost: 2, method: "exact" });
  });

  test("gets no false answer even from bounds that lack a fault", async () => {
    const problem = await open(text, facts, update, { wordSize: 32 });
    const { bound } = Engine.prototype;
    vi.spyOn(Engine.prototype, "bound").mockImplementation(async function (...given) {
      const loose = await bound.apply(this, given);
      const near = this.store.relations[this.program.relations.findIndex(({ name }) => name === "near")];
      near.state[near.find([3])] &= ~State.may;
      return loose;
    });
    const { cost, notes } = await problem.rollback({ noNew: ["near"] });
    expect([cost, notes.join()]).toEqual([2, expect.stringContaining("does not agree with a plain run")]);
  });
});
