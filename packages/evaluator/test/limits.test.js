import { randomFacts, randomProgram, randomSource, seeds } from "@backout/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { sortPausably } from "../src/evaluate/order.js";
import { Join } from "../src/join/join.js";
import { atOnce } from "../src/limits/pausable.js";
import { Watch } from "../src/limits/watch.js";
import { THRESHOLDS } from "../src/thresholds.js";
import { evaluated, insert, remove } from "./world.js";

afterEach(() => vi.restoreAllMocks());

const range = (count) => Array.from({ length: count }, (_, at) => at);
/** Two sides of 50 nodes, all joined. Paths are countless, and no cycle is odd. */
const SIDES = range(50).flatMap((a) =>
  range(50).flatMap((b) => [
    [a, -1 - b],
    [-1 - b, a],
  ]),
);
const FACTS = { n: range(1000).map((x) => [x]), e: SIDES };
const DECLARATIONS = `
  .decl n(x: number) .decl e(x: number, y: number) .decl go(x: number) .input n, e, go`;
const NEVER = "n(a), n(b), n(c), n(d), (a * b + c * d + g) band 1 = 3";
const HIT = ".decl hit(x: number)";

/** Each would take minutes or hours once `go` has a tuple, and derives nothing. */
const ENDLESS = {
  "a compiled join": `${HIT} hit(a) :- go(g), ${NEVER}.`,
  "a join of lookups alone": `${HIT} .decl cycle(a: number, b: number, c: number, d: number, f: number, h: number)
    cycle(a, b, c, d, f, h) :- go(g), e(g, a), e(a, b), e(b, c), e(c, d), e(d, f), e(f, h), e(h, g).`,
  "a recursive rule": `${HIT} hit(g) :- go(g). hit(a) :- hit(g), ${NEVER}.`,
  ranges: `${HIT} hit(a) :- go(g), a = range(0, 2000000000), b = range(0, 2000000000), (a + b + g) band 1 = 3.`,
  "an aggregate": `${HIT} hit(k) :- go(g), k = count : { ${NEVER} }.`,
  "a subsumption": `${HIT} btree_delete hit(x) :- go(_), n(x).
    hit(a) <= hit(b) :- n(c), n(d), n(f), (a * b + c * d + f) band 1 = 3.`,
  "a rule under a choice domain": `${HIT} choice-domain x hit(a) :- go(g), ${NEVER}.`,
};

/** A clock that moves a millisecond whenever it is read. Work that never reads it never ends. */
function fakeClock() {
  let now = performance.now();
  vi.spyOn(performance, "now").mockImplementation(() => ++now);
}

describe.each(Object.entries(ENDLESS))("in %s", (_, rules) => {
  const idle = () => evaluated(`${DECLARATIONS} ${rules}`, FACTS);

  test("the time limit strikes in the first evaluation", async () => {
    fakeClock();
    const limits = { deadline: performance.now() + 200 };
    const evaluating = evaluated(`${DECLARATIONS} ${rules}`, { ...FACTS, go: [[0]] }, { limits });
    await expect(evaluating).rejects.toMatchObject({ limit: "time" });
  });

  test("the memory limit strikes in an update", async () => {
    const { engine, update } = await idle();
    fakeClock();
    let looks = 0;
    vi.spyOn(process.memoryUsage, "rss").mockImplementation(() => ++looks);
    engine.watch.limits = { maxMemory: 2 };
    await expect(update([insert("go", 0)])).rejects.toMatchObject({ limit: "memory" });
  });

  test("an abort from the event loop ends an update, and nothing has changed", async () => {
    const { engine, update, tuples } = await idle();
    fakeClock();
    const controller = new AbortController();
    const abortAfter = (turns) => setImmediate(() => (turns > 0 ? abortAfter(turns - 1) : controller.abort("enough")));
    abortAfter(2);
    engine.watch.signal = controller.signal;
    await expect(update([insert("go", 0)])).rejects.toBe("enough");
    expect([tuples("go"), tuples("hit")]).toEqual([[], []]);
  });
});

test("a slow functor is called only a few times past the deadline", async () => {
  let calls = 0;
  vi.spyOn(performance, "now").mockImplementation(() => calls);
  const text = `${DECLARATIONS} .functor f(x: number): number ${HIT} hit(a) :- n(a), @f(a) = 1.`;
  const options = { functors: [() => 0 * calls++], limits: { deadline: 100 } };
  await expect(evaluated(text, FACTS, options)).rejects.toMatchObject({ limit: "time" });
  expect(calls).toBeLessThan(400);
});

test("a subsumption does not hold all its pairs at once", async () => {
  const { runPausably } = Join.prototype;
  let mostInts = 0;
  vi.spyOn(Join.prototype, "runPausably").mockImplementation(function* (frame) {
    yield* runPausably.call(this, frame);
    mostInts = Math.max(mostInts, frame.out.length);
  });
  const text = `${DECLARATIONS} ${HIT} btree_delete hit(x) :- n(x). hit(x) <= hit(y) :- x < y.`;
  const { tuples } = await evaluated(text, { n: range(6000).map((x) => [x]) });
  expect(tuples("hit")).toEqual([[5999]]);
  expect(mostInts).toBeLessThan((6000 * 5999) / 10);
});

test("a sort in runs gives the order of a plain one", () => {
  const random = randomSource(1);
  const rows = Int32Array.from(range(20_001), () => random.below(5000));
  const expected = rows.slice().sort();
  atOnce(sortPausably(rows, (a, b) => a - b, { tick: () => true }));
  expect(rows).toEqual(expected);
});

test("joins that pause leave the tuples and ranks as they would be", async () => {
  const outcome = async (seed, options) => {
    const random = randomSource(seed);
    const { text, inputs } = randomProgram(random);
    const facts = randomFacts(random, inputs);
    const world = await evaluated(text, facts, options);
    const states = [world.describe(world.tuples, world.ranks)];
    const some = Object.entries(facts).flatMap(([name, tuples]) => tuples.slice(0, 2).map((tuple) => [name, ...tuple]));
    for (const change of [remove, insert]) {
      await world.update(some.map((fact) => change(...fact)));
      states.push(world.describe(world.tuples, world.ranks));
    }
    return states;
  };
  for (const seed of seeds(40)) {
    const expected = await outcome(seed);
    const always = vi.spyOn(Watch.prototype, "tick").mockReturnValue(true);
    const unpiped = seed % 2 === 0 && { mostNarrowCalls: 0, leastWideCall: Number.POSITIVE_INFINITY };
    const thresholds = { ...THRESHOLDS, ...unpiped };
    expect(await outcome(seed, { thresholds, signal: new AbortController().signal }), `seed ${seed}`).toEqual(expected);
    always.mockRestore();
  }
});
