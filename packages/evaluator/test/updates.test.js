import { LimitError } from "@backout/datalog";
import { State } from "@backout/store";
import { expect, test } from "vitest";
import { RemovalsError, UnboundedError } from "../src/index.js";
import { evaluated, insert, remove, sorted } from "./world.js";

const REACH = `
  .decl start(x: number) .input start
  .decl edge(x: number, y: number) .input edge
  .decl reach(x: number)
  reach(x) :- start(x).
  reach(y) :- reach(x), edge(x, y).`;

const COUNTER = `
  .decl go(x: number) .input go
  .decl stop(x: number) .input stop
  .decl n(x: number)
  n(0).
  n(x + 1) :- n(x), go(_), !stop(x).`;

const chain = (length) => Array.from({ length }, (_, x) => [x, x + 1]);

test("a removal that leaves only a cycle removes the cycle", async () => {
  const world = await evaluated(REACH, { start: [[0]], edge: [...chain(3), [3, 1]] });
  await world.update([remove("edge", 0, 1)]);
  expect(world.tuples("reach")).toEqual([[0]]);
});

test("a tuple that keeps a longer proof stays, at that proof's height", async () => {
  const world = await evaluated(REACH, { start: [[0]], edge: [...chain(3), [0, 3]] });
  const { deltas } = await world.update([remove("edge", 0, 3)]);
  expect(deltas.has(world.idOf("reach"))).toBe(false);
  expect(world.ranks("reach")[world.tuples("reach").findIndex(([x]) => x === 3)]).toBe(4);
});

test("an update writes only the rows that it affects", async () => {
  const world = await evaluated(REACH, { start: [[0]], edge: chain(5000) });
  const { rankChanges } = await world.update([remove("edge", 4997, 4998), insert("edge", 10, 9000)]);
  expect(
    sorted(
      rankChanges.flatMap(({ rows }) =>
        Array.from(rows, (row) => world.store.relations[world.idOf("reach")].tuple(row)),
      ),
    ),
  ).toEqual(sorted([[4998], [4999], [5000], [9000]]));
});

test("a trial does not take down all that rests on a tuple whose proof has grown longer", async () => {
  const detour = [
    [0, -1],
    [-1, -2],
    [-2, -3],
    [-3, 1],
  ];
  const world = await evaluated(REACH, { start: [[0]], edge: [...chain(20_000), ...detour] });
  const { deltas, rankChanges } = await world.update([remove("edge", 0, 1)], { ranks: "spent" });
  expect(deltas.has(world.idOf("reach"))).toBe(false);
  expect(rankChanges[0].rows.length).toBeLessThan(10);
  await expect(world.update([])).rejects.toThrow(/toggle it back/);
});

test("a fact of the program outlives every derivation of it", async () => {
  const world = await evaluated(`${REACH} reach(2).`, { start: [[0]], edge: chain(3) });
  await world.update([remove("start", 0)]);
  expect(sorted(world.tuples("reach"))).toEqual(sorted([[2], [3]]));
});

test("a column that had one value can get a second one by an update", async () => {
  const text =
    ".decl e(c: symbol, x: number) .input e .decl f(x: number) .input f .decl r(c: symbol) r(c) :- f(x), e(c, x).";
  const world = await evaluated(text, {
    e: [
      ["a", 1],
      ["a", 2],
    ],
    f: [[1]],
  });
  await world.update([insert("f", 2)]);
  await world.update([insert("e", "b", 3)]);
  await world.update([insert("f", 3)]);
  expect(sorted(world.tuples("r"))).toEqual(sorted([["a"], ["b"]]));
});

test("an update that outgrows a limit names the relation, and changes nothing", async () => {
  const world = await evaluated(COUNTER, { go: [[1]], stop: [[2]] }, { limits: { maxRounds: 500 } });
  const before = world.describe(world.tuples, world.ranks);
  const failure = await world.update([remove("stop", 2)]).catch((error) => error);
  expect(failure).toBeInstanceOf(LimitError);
  expect(failure.message).toMatch(/500 rounds: n has grown/);
  expect(world.describe(world.tuples, world.ranks)).toEqual(before);
  await world.update([remove("stop", 2), insert("stop", 4)]);
  expect(world.tuples("n")).toEqual([[0], [1], [2], [3], [4]]);
});

test("bounds that diverge are refused, and leave the state usable", async () => {
  const world = await evaluated(COUNTER, { go: [[1]], stop: [[2]] }, { limits: { maxRounds: 500 } });
  const changes = [remove("stop", 2), insert("stop", 4)];
  await world.update(changes);
  await expect(world.engine.bound(changes.map(world.encode), [world.idOf("n")])).rejects.toThrow(UnboundedError);
  await world.update([insert("stop", 1)]);
  expect(world.tuples("n")).toEqual([[0], [1]]);
});

test("may has each value that an aggregate's uncertain members allow, and must none of them", async () => {
  const text = ".decl e(x: number) .input e .decl total(s: number) total(s) :- s = sum x : { e(x) }.";
  const world = await evaluated(text, { e: [[1], [10]] });
  await world.engine.bound([remove("e", 10), insert("e", 100)].map(world.encode), [world.idOf("total")]);
  expect(sorted(world.tuples("total", State.may))).toEqual(sorted([[1], [11], [101], [111]]));
  expect(world.tuples("total", State.must)).toEqual([]);
});

test("bounds from both ends do not derive again what only the wider one has", async () => {
  const world = await evaluated(REACH, { start: [[0], [-1]], edge: [...chain(20_000), [-2, -3], [-3, 20_001]] });
  const { engine, store } = world;
  for (const relation of store.relations) relation.copyState(State.current, State.before);
  const changes = [remove("edge", 0, 1), insert("edge", -1, -2)];
  await world.update(changes);
  const sizesAndWork = async (options) => {
    const { work } = engine.watch;
    await engine.bound(changes.map(world.encode), [world.idOf("reach")], options);
    return [[State.must, State.may].map((state) => world.tuples("reach", state).length), engine.watch.work - work];
  };
  const [[sizes, work], [sameSizes, fullWork]] = [
    await sizesAndWork({ widerEnd: State.before }),
    await sizesAndWork({}),
  ];
  expect([sizes, sameSizes]).toEqual([
    [2, 20_005],
    [2, 20_005],
  ]);
  expect(100 * work).toBeLessThan(fullWork);
});

test("only the relations asked for are evaluated", async () => {
  const text = `${REACH} .decl endless(x: number) endless(0). endless(x + 1) :- endless(x).`;
  const { idOf } = await evaluated(text, {}, { relations: [] });
  const world = await evaluated(text, { start: [[7]] }, { relations: [idOf("reach")] });
  expect([world.tuples("reach"), world.tuples("endless")]).toEqual([[[7]], []]);
});

test("an update that removes more than it may gives up, and leaves tuples and ranks as they were", async () => {
  const text = `.decl edge(x: number, y: number) .input edge
    .decl reach(x: number) reach(0). reach(y) :- reach(x), edge(x, y).`;
  const world = await evaluated(text, { edge: Array.from({ length: 50 }, (_, at) => [at, at + 1]) });
  const before = world.describe(world.tuples, world.ranks);
  await expect(world.update([remove("edge", 3, 4)], { ranks: "spent", mostRemovals: 10 })).rejects.toThrow(
    RemovalsError,
  );
  expect(world.describe(world.tuples, world.ranks)).toEqual(before);
  await world.update([remove("edge", 45, 46)], { mostRemovals: 10 });
  expect(world.tuples("reach")).toHaveLength(46);
});

test("revisions are toggled in order only, and one out of order changes nothing", async () => {
  const { engine, update, tuples } = await evaluated(REACH, { start: [[0]] });
  const [first, second] = [await update([insert("edge", 0, 1)]), await update([insert("edge", 1, 2)])];
  expect(() => engine.toggle(first)).toThrow("the engine is at neither end of this revision");
  expect(tuples("reach")).toEqual([[0], [1], [2]]);
  engine.toggle(second);
  engine.toggle(first);
  expect(() => engine.toggle(second)).toThrow("neither end");
  const other = await update([insert("edge", 0, 2)]);
  expect(() => engine.toggle(first)).toThrow("neither end");
  for (const revision of [other, first, second]) engine.toggle(revision);
  expect(tuples("reach")).toEqual([[0], [1], [2]]);
  const stranger = await evaluated(REACH);
  expect(() => stranger.engine.toggle(first)).toThrow("neither end");
});

test("an update of most of the facts costs about one evaluation, and leaves the ranks of one", async () => {
  const edges = (step) => Array.from({ length: 120_000 }, (_, at) => [at % 40_000, (at * step + (at >> 9)) % 40_000]);
  const [before, after] = [edges(7), edges(11)];
  const world = await evaluated(REACH, { start: [[0]], edge: before });
  const fresh = await evaluated(REACH, { start: [[0]], edge: after });
  const { work } = world.engine.watch;
  await world.update([...before.map((it) => remove("edge", ...it)), ...after.map((it) => insert("edge", ...it))]);
  const ranked = ({ tuples, ranks }, heights = ranks("reach")) =>
    tuples("reach").map((tuple, at) => `${tuple} ${heights[at]}`);
  expect(ranked(world).sort().join()).toBe(ranked(fresh).sort().join());
  expect(world.engine.watch.work - work).toBeLessThan(1.4 * fresh.engine.watch.work);
});
