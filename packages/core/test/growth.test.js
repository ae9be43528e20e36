import { describe, expect, test } from "vitest";
import { openProblem } from "../src/index.js";

const upTo = (count, row) => Array.from({ length: count }, (_, at) => [row(at)].flat());
const change =
  (op) =>
  (relation, ...values) => ({ op, relation, values });
const [insert, remove] = [change("insert"), change("remove")];

const intervals = (type, value = (x) => x) => ({
  text: `
    .decl block(from: ${type}, to: ${type}) .input block
    .decl address(at: ${type}) .input address
    .decl out(at: ${type}, from: ${type}) .output out
    out(a, f) :- block(f, t), address(a), f <= a, a < t.`,
  facts: (n) => ({
    block: upTo(n, (i) => [value(10 * i), value(10 * i + 5)]),
    address: upTo(n, (i) => value(10 * i + 2)),
  }),
  update: (n) =>
    upTo(n / 10, (i) => i).flatMap(([i]) => [
      remove("address", value(100 * i + 2)),
      insert("address", value(100 * i + 13)),
    ]),
  tuples: (n) => n,
  changed: (n) => n / 5,
});

const underBound = (body, tuples, changed) => ({
  text: `
    .decl at(x: number) .input at
    .decl out(x: number, y: number) .output out
    out(x, y) :- at(x), ${body}.`,
  facts: (n) => ({ at: upTo(n, (i) => 3 * i) }),
  update: (n) => upTo(n / 10, (i) => i).map(([i]) => remove("at", 30 * i + 15)),
  tuples,
  changed,
});

const computed = (type, head) => ({
  text: `
    .decl word(x: number) .input word
    .decl lane(k: number) lane(range(0, 4)).
    .decl out(s: ${type}) .output out
    out(${head}) :- word(x), lane(k).`,
  facts: (n) => ({ word: upTo(n, (i) => i) }),
  update: (n) => upTo(n / 10, (i) => i).map(([i]) => remove("word", 10 * i)),
  tuples: (n) => 4 * n,
  changed: (n) => (4 * n) / 10,
});

const best = (rule) => ({
  text: `
    .decl offer(item: number, price: number, seller: number) .input offer
    .decl out(item: number, price: number, seller: number) btree_delete .output out
    out(i, p, s) :- offer(i, p, s).
    ${rule}`,
  facts: (n) => ({ offer: upTo(n, (i) => [i % 2, n - i, i]) }),
  update: (n) => [remove("offer", 1, 1, n - 1)],
  tuples: () => 2,
  changed: () => 2,
});

const IDIOMS = {
  "numbers in intervals": intervals("number", (x) => x - 5000),
  "unsigned values in intervals": intervals("unsigned", (x) => x + 2 ** 31 - 5000),
  "floats in intervals": intervals("float", (x) => (x - 5000) / 4),
  "a window that is computed": underBound(
    "at(y), x < y, y <= x + 3",
    (n) => n - 1,
    (n) => n / 5,
  ),
  "the next value": underBound(
    "y = min z : { at(z), z > x }",
    (n) => n - 1,
    (n) => (3 * n) / 10,
  ),
  "the value before": underBound(
    "y = max z : { at(z), z < x }",
    (n) => n - 1,
    (n) => (3 * n) / 10,
  ),
  "a count in a window": underBound(
    "y = count : { at(z), x <= z, z < x + 5 }",
    (n) => n,
    (n) => (3 * n) / 10,
  ),
  "a class that is split": {
    text: `
      .decl link(x: number, y: number) .input link
      .decl same(x: number, y: number) eqrel
      same(x, y) :- link(x, y).
      .decl out(x: number) .output out
      out(y) :- same(0, y).`,
    facts: (n) => ({ link: upTo(n - 1, (i) => [i, i + 1]) }),
    update: (n) => [remove("link", n / 2 - 1, n / 2)],
    tuples: (n) => n,
    changed: (n) => n / 2,
  },
  "classes that are tested": {
    text: `
      .decl link(x: number, y: number) .input link
      .decl ask(x: number, y: number) .input ask
      .decl same(x: number, y: number) eqrel
      same(x, y) :- link(x, y).
      .decl out(x: number, y: number) .output out
      out(x, y) :- ask(x, y), !same(x, y).`,
    facts: (n) => ({ link: upTo(n - 2, (i) => [i, i + 2]), ask: upTo(n - 1, (i) => [i, i + 1]) }),
    update: () => [insert("link", 0, 1)],
    tuples: (n) => n - 1,
    changed: (n) => n - 1,
  },
  "the cheapest row": best("out(i, p, _) <= out(i, q, _) :- q < p."),
  "the last row": best("out(i, _, s) <= out(i, _, t) :- s <= t."),
  "a head with arithmetic": computed("number", "x * 4 + k"),
  "a head with cat": computed("symbol", 'cat(to_string(x), "/", to_string(k))'),
};

/** The rows that evaluation, update and a rollback have visited. */
async function visits({ text, facts, update, tuples, changed }, size) {
  let count = 0;
  const onProfile = (costs) => {
    for (const { visited } of costs) count += visited;
  };
  const problem = await openProblem({ program: { text }, facts: facts(size), update: update(size), onProfile });
  try {
    const [{ inserted, removed }] = problem.diff();
    expect(inserted.count + removed.count).toBe(changed(size));
    expect(problem.tuples("out", "before").count).toBe(tuples(size));
    await problem.rollback({ noNew: ["out"], noLost: ["out"] }, { onProfile });
    return count;
  } finally {
    await problem.close();
  }
}

describe("ten times the facts take at most 15 times the rows", () => {
  test.each(Object.entries(IDIOMS))("%s", async (_, idiom) => {
    const [small, large] = [await visits(idiom, 1000), await visits(idiom, 10_000)];
    expect(small).toBeGreaterThan(1000);
    expect(large).toBeLessThanOrEqual(15 * small);
  });
});
