import { EvaluationError } from "@backout/datalog/model";
import { State } from "@backout/store";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomRanking,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { afterEach, expect, test, vi } from "vitest";
import { Recomputation } from "../src/evaluate/recomputation.js";
import { OrderedBounds } from "../src/maintain/ordered-bounds.js";
import { evaluated, insert, remove, sorted, TUNINGS } from "./world.js";

afterEach(() => vi.restoreAllMocks());

const DISTANCES = `.decl road(x: number, y: number, w: number) .input road .decl distance(x: number, d: number)
  distance(0, 0). distance(y, d + w) :- distance(x, d), road(x, y, w). distance(x, d) <= distance(x, e) :- e < d.`;
const COMPONENTS = `.decl road(x: number, y: number, w: number) .input road .decl label(x: number, c: number)
  label(x, x) :- road(x, _, _). label(y, c) :- label(x, c), (road(x, y, _); road(y, x, _)).
  label(x, c) <= label(x, d) :- d < c.`;

/** A relation with two subsumptions is never taken to keep the best of each group, so joins do what that would. */
const byJoins = (text) => text.replace(/^best\(.*\) <= .*\n/m, "$&$&");

/** Gives nothing where a run stops at a term. */
const unlessStopped = (work) =>
  work.catch((error) => {
    if (!(error instanceof EvaluationError)) throw error;
  });

async function randomWorld(seed, mayFail) {
  const random = randomSource(seed);
  const problem = randomRanking(random, { mayFail });
  const text = problem.text.replaceAll(" choice-domain c0", "");
  const facts = randomFacts(random, problem.inputs);
  const wordSize = [undefined, 32, 64][seed % 3];
  const world = await unlessStopped(evaluated(text, facts, { thresholds: TUNINGS[seed % 4], wordSize }));
  const fresh = (given) => unlessStopped(evaluated(byJoins(text), given, { wordSize }));
  return { random, text, inputs: problem.inputs, facts, world, fresh, label: `seed ${seed}\n${text}` };
}

test("after any updates and trials, each group's best and its rank are those of a fresh evaluation", async () => {
  const recomputed = vi.spyOn(Recomputation.prototype, "run");
  const counts = { maintained: 0, recomputed: 0, stopped: 0 };
  for (const seed of seeds(80)) {
    const { random, text, inputs, world, fresh, label, ...start } = await randomWorld(seed, true);
    if (world === undefined) continue;
    if (seed % 7 === 0) {
      // Past its budget at some look, an update derives the stratum anew.
      const { machine, watch } = world.engine;
      machine.thresholds = { ...machine.thresholds, workShare: 0, spareWork: 0 };
      const { tick } = watch;
      watch.tick = (work) => tick.call(watch, 100 * work);
    }
    // Of two rows that subsume each other, one may be derived again later.
    const describe = (it) => it.describe(it.tuples, /u [<>]= v/.test(text) ? undefined : it.ranks);
    for (let step = 0, { facts } = start; step < 6; step++) {
      const changes = randomUpdate(random, inputs, facts, 5);
      const [ranks, before] = [random.pick(["least", "founded", "spent"]), describe(world)];
      const truth = await fresh(applyChanges(facts, changes));
      recomputed.mockClear();
      const revision = await unlessStopped(world.update(changes, { ranks }));
      expect(revision === undefined, label).toBe(truth === undefined);
      if (revision) expect(describe(world), label).toEqual(describe(truth));
      if (revision === undefined) counts.stopped++;
      else if (revision.deltas.has(world.idOf("best")))
        counts[recomputed.mock.calls.length > 0 ? "recomputed" : "maintained"]++;
      if (revision && ranks === "spent") world.engine.toggle(revision);
      if (revision && ranks !== "spent") facts = applyChanges(facts, changes);
      else expect(describe(world), label).toEqual(before);
    }
  }
  expect(counts.maintained).toBeGreaterThan(130);
  expect(counts.recomputed).toBeGreaterThan(20);
  expect(counts.stopped).toBeGreaterThan(0);
});

test("every part of an update gives best rows between must and may, and bounding moves no rank", async () => {
  const general = vi.spyOn(OrderedBounds.prototype, "run");
  let narrow = 0;
  for (const seed of seeds(80)) {
    const { random, inputs, facts, world, label } = await randomWorld(seed, false);
    if (!world.engine.layers.some(({ additive }) => additive)) continue;
    const changes = randomUpdate(random, inputs, facts, 4);
    await world.update(changes);
    const after = world.describe(world.tuples, world.ranks);
    general.mockClear();
    await world.engine.bound(changes.map(world.encode), [...world.program.relations.keys()], { contests: [] });
    expect(world.describe(world.tuples, world.ranks), label).toEqual(after);
    narrow += Number(general.mock.calls.length === 0 && world.tuples("best", State.may).length > 0);
    for (let subset = 0; subset < 2 ** changes.length; subset++) {
      const mix = applyChanges(
        facts,
        changes.filter((_, at) => subset & (1 << at)),
      );
      for (const [name, tuples] of evaluateNaively(world.program, new Map(Object.entries(mix)))) {
        const [must, may, result] = [world.tuples(name, State.must), world.tuples(name, State.may), tuples].map(sorted);
        const outside = [...must.filter((it) => !result.includes(it)), ...result.filter((it) => !may.includes(it))];
        expect(outside, `${name} in ${label}`).toEqual([]);
      }
    }
  }
  expect(narrow).toBeGreaterThan(30);
});

test("a tuple that is beaten within its round, or before it, gets no row", async () => {
  const road = Array.from({ length: 100 }, (_, at) => [
    [0, 1, 100 - at],
    [1, 0, at],
  ]).flat();
  const world = await evaluated(DISTANCES, { road });
  expect(sorted(world.tuples("distance"))).toEqual(
    sorted([
      [0, 0],
      [1, 1],
    ]),
  );
  expect(world.store.relations[world.idOf("distance")].size).toBe(2);
});

test.each([
  ["distance", DISTANCES],
  ["label", COMPONENTS],
])("the work of updating and bounding %s does not grow with the groups that stay", async (name, text) => {
  const workAt = async (size) => {
    // Paths of ten nodes. For the distances, each hangs on node 0.
    const road = Array.from({ length: size }, (_, x) => [
      x % 10 === 0 && name === "distance" ? 0 : x,
      x + Number(x % 10 < 9),
      3,
    ]);
    const world = await evaluated(text, { road });
    const { watch } = world.engine;
    const changes = [remove("road", 14, 15, 3), insert("road", 22, 37, 1)];
    const { work } = watch;
    const { deltas } = await world.update(changes);
    await world.engine.bound(changes.map(world.encode), [name], { contests: [] });
    const open = world.store.relations[world.idOf(name)].rows(State.may, State.must);
    expect(deltas.get(world.idOf(name)).lost.length).toBeGreaterThan(5);
    return { work: watch.work - work, open: open.length };
  };
  const [small, large] = [await workAt(100), await workAt(20_000)];
  expect(large.open).toBe(small.open);
  expect(large.work).toBeLessThan(2 * small.work);
});

test("an update stops where a run would, at a sum whose premise is subsumed later", async () => {
  const road = [
    [0, 1, 1],
    [1, 2, 1],
    [2, 3, 2 ** 30],
  ];
  const world = await evaluated(DISTANCES, { road });
  await expect(world.update([insert("road", 0, 2, 2 ** 30)])).rejects.toThrow(EvaluationError);
});

test("a cycle that improves until its sum wraps around gives what a run does, and so does its removal", async () => {
  const road = [
    [0, 1, 1],
    [1, 2, 1],
  ];
  const world = await evaluated(DISTANCES, { road }, { wordSize: 32 });
  const first = sorted(world.tuples("distance"));
  await world.update([insert("road", 2, 1, -20_000_000)]);
  const fresh = await evaluated(DISTANCES, { road: [...road, [2, 1, -20_000_000]] }, { wordSize: 32 });
  expect(world.describe(world.tuples, world.ranks)).toEqual(fresh.describe(fresh.tuples, fresh.ranks));
  await world.update([remove("road", 2, 1, -20_000_000)]);
  expect(sorted(world.tuples("distance"))).toEqual(first);
});

test("distances beyond 32 bits are maintained too, until they could pass 64", async () => {
  const world = await evaluated(
    DISTANCES,
    {
      road: [
        [0, 1, 2 ** 40],
        [1, 2, 2 ** 40],
      ],
    },
    { wordSize: 64 },
  );
  const recomputed = vi.spyOn(Recomputation.prototype, "run");
  await world.update([insert("road", 0, 1, 5)]);
  expect(world.tuples("distance").map(String).sort()).toEqual(["0,0", "1,5", `2,${2 ** 40 + 5}`]);
  expect(recomputed).not.toHaveBeenCalled();
  await world.update([insert("road", 2, 3, 2n ** 61n)]);
  expect(recomputed).toHaveBeenCalledOnce();
});

test("labels may be symbols, and all rows may be one group", async () => {
  const text = `.decl link(x: symbol, y: symbol) .input link .decl label(x: symbol, c: symbol) .decl last(c: symbol)
    label(x, x) :- link(x, _). label(y, c) :- label(x, c), link(x, y). label(x, c) <= label(x, d) :- d < c.
    last(c) :- label(_, c). last(c) <= last(d) :- d > c.`;
  const world = await evaluated(text, {
    link: [
      ["c", "d"],
      ["b", "c"],
    ],
  });
  const recomputed = vi.spyOn(Recomputation.prototype, "run");
  await world.update([insert("link", "a", "d"), remove("link", "b", "c")]);
  expect(sorted(world.tuples("label"))).toEqual(
    sorted([
      ["a", "a"],
      ["c", "c"],
      ["d", "a"],
    ]),
  );
  expect(world.tuples("last")).toEqual([["c"]]);
  expect(recomputed).not.toHaveBeenCalled();
});
