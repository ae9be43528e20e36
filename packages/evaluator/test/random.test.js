import { State } from "@backout/store";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomIdioms,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import * as rowGroups from "../src/join/row-groups.js";
import { EAGER, evaluated, insert, isOfAnchors, LOOPS, regrowEarly, remove, sorted, TUNINGS } from "./world.js";

/** Every fifth has values of 64 bits, and two in seven are made of idioms. */
async function randomWorld(seed, options) {
  const random = randomSource(seed);
  const wide = seed % 5 === 4;
  const { text, inputs } = (seed % 7 < 2 ? randomIdioms : randomProgram)(random, { ...options, wide });
  const facts = randomFacts(random, inputs);
  const world = await evaluated(text, facts, {
    thresholds: TUNINGS[(seed >> 1) % 4],
    wordSize: wide ? 64 : 32,
  });
  if (seed % 5 === 0) regrowEarly(world.engine, 1, seed % 15 === 0);
  const naive = (given) => evaluateNaively(world.program, new Map(Object.entries(given)));
  return { random, text, inputs, facts, world, naive, label: `seed ${seed}\n${text}` };
}

const withRanks = (world) => world.describe(world.tuples, world.ranks);
const withHeights = (world, result) =>
  world.describe(
    (name) => result.get(name),
    (name) => result.heights.get(name),
  );

test("the compiled evaluator gives the naive one's tuples, ranked by their heights", async () => {
  for (const seed of seeds(250)) {
    const { world, naive, facts, label } = await randomWorld(seed);
    expect(withRanks(world), label).toEqual(withHeights(world, naive(facts)));
  }
});

test("after each of a sequence of updates, tuples and ranks are those of a fresh evaluation", async () => {
  for (const seed of seeds(120)) {
    const { random, inputs, world, naive, label, ...start } = await randomWorld(seed);
    for (let step = 0, { facts } = start; step < 5; step++) {
      const changes = randomUpdate(random, inputs, facts, 6);
      facts = applyChanges(facts, changes);
      await world.update(changes);
      expect(withRanks(world), label).toEqual(withHeights(world, naive(facts)));
    }
  }
});

test("updates with founded ranks give the same tuples, however many follow each other and of whatever kind", async () => {
  for (const seed of seeds(200)) {
    const { random, inputs, world, naive, label, ...start } = await randomWorld(seed);
    for (let step = 0, { facts } = start; step < 6; step++) {
      const changes = randomUpdate(random, inputs, facts, 6);
      facts = applyChanges(facts, changes);
      await world.update(changes, { ranks: step === 3 ? "least" : "founded" });
      const result = naive(facts);
      expect(world.describe(world.tuples), label).toEqual(world.describe((name) => result.get(name)));
    }
  }
});

test("a trial gives the same tuples, and toggling it back restores the ranks too", async () => {
  for (const seed of seeds(150)) {
    const { random, inputs, facts, world, naive, label } = await randomWorld(seed);
    const first = withRanks(world);
    for (let step = 0; step < 5; step++) {
      const changes = randomUpdate(random, inputs, facts, 6);
      const revision = await world.update(changes, { ranks: "spent" });
      const result = naive(applyChanges(facts, changes));
      expect(world.describe(world.tuples), label).toEqual(world.describe((name) => result.get(name)));
      world.engine.toggle(revision);
      expect(withRanks(world), label).toEqual(first);
    }
  }
});

test("on larger graphs too, updates and trials give what a fresh evaluation does", async () => {
  const text = `.decl edge, path, meet(x: number, y: number) .input edge
    path(0, 0). path(1, 1).
    path(x, z) :- path(x, y), edge(y, z).
    meet(y, z) :- path(0, y), path(1, z), edge(y, z).
    path(z, y) :- meet(y, z), z < 6.`;
  for (const seed of seeds(40)) {
    const random = randomSource(seed);
    const randomEdge = () => [random.below(40), random.below(40)];
    let facts = { edge: random.times(50, 90, randomEdge) };
    const world = await evaluated(text, facts);
    const founded = await evaluated(text, facts);
    for (const { engine } of seed % 2 === 0 ? [world, founded] : []) regrowEarly(engine, 1 + 200_000 * seed);
    for (let step = 0; step < 6; step++) {
      const changes = [
        ...random.times(1, 6, () => remove("edge", ...random.pick(facts.edge))),
        ...random.times(0, 6, () => insert("edge", ...randomEdge())),
      ];
      facts = applyChanges(facts, changes);
      const fresh = await evaluated(text, facts);
      for (const tried of [world, founded]) {
        const trial = await tried.update(changes, { ranks: "spent" });
        expect(tried.describe(tried.tuples), `seed ${seed}`).toEqual(fresh.describe(fresh.tuples));
        tried.engine.toggle(trial);
      }
      await founded.update(changes, { ranks: "founded" });
      expect(founded.describe(founded.tuples), `seed ${seed}`).toEqual(fresh.describe(fresh.tuples));
      await world.update(changes);
      expect(withRanks(world), `seed ${seed}`).toEqual(withRanks(fresh));
    }
  }
});

test("with founded ranks, a detour at the start of a long path rewrites only a few rows of it", async () => {
  const text = `.decl edge(x: number, y: number) .input edge
    .decl reach(x: number) reach(0). reach(y) :- reach(x), edge(x, y).`;
  const path = Array.from({ length: 1000 }, (_, at) => [at, at + 1]);
  const rewritten = async (ranks) => {
    const world = await evaluated(text, { edge: [...path, [0, -1], [-1, -2], [-2, -3], [-3, 1]] });
    const { rankChanges } = await world.update([remove("edge", 0, 1)], { ranks });
    expect(world.tuples("reach")).toHaveLength(1004);
    return rankChanges[0].rows.length;
  };
  expect(await rewritten("least")).toBe(1000);
  expect(await rewritten("founded")).toBeLessThan(10);
});

test("groups, and plans that change within a call leave a points-to analysis as it is", async () => {
  const text = `.decl new, move(x: number, y: number) .decl load, store(x: number, y: number, f: number)
    .input new, move, load, store
    .decl points(x: number, o: number) .decl field(h: number, f: number, o: number)
    points(x, o) :- new(x, o).
    points(x, o) :- move(x, y), points(y, o).
    points(x, o) :- load(x, b, f), points(b, h), field(h, f, o).
    field(h, f, o) :- store(b, y, f), points(b, h), points(y, o).`;
  const never = { ...EAGER, leastVisits: Number.POSITIVE_INFINITY, leastGroupedRows: Number.POSITIVE_INFINITY };
  const grouping = vi.spyOn(rowGroups, "groupPicks");
  onTestFinished(() => vi.restoreAllMocks());
  for (const seed of seeds(15)) {
    const random = randomSource(seed);
    const tuples = (count, ...limits) => random.times(count, count, () => limits.map((limit) => random.below(limit)));
    let facts = {
      new: tuples(25, 80, 25),
      move: tuples(70, 80, 80),
      load: tuples(20, 80, 80, 2),
      store: tuples(20, 80, 80, 2),
    };
    const looped = { ...EAGER, ...LOOPS, leastGroupedRows: Number.POSITIVE_INFINITY };
    const world = await evaluated(text, facts, { thresholds: seed % 2 === 0 ? EAGER : looped });
    for (let step = 0; step < 3; step++) {
      expect(withRanks(world), `seed ${seed}`).toEqual(withRanks(await evaluated(text, facts, { thresholds: never })));
      const changes = Object.keys(facts).map((name) => remove(name, ...random.pick(facts[name])));
      changes.push(...tuples(4, 80, 80).map((values) => insert("move", ...values)));
      facts = applyChanges(facts, changes);
      await world.update(changes);
    }
  }
  expect(grouping).toHaveBeenCalled();
});

test("choice, subsumption and autoinc give after an update what they give afresh, in any order of the facts", async () => {
  for (const seed of seeds(120)) {
    const { random, text, inputs, world, label, ...start } = await randomWorld(seed, { ordered: true });
    // A relation with two subsumptions is never taken to keep the best of each group, so joins do what that would.
    const byJoins = text.replace(/^\w+\(.*\) <= \w+\(.*\) :- .*\n/gm, "$&$&");
    for (let step = 0, { facts } = start; step < 3; step++) {
      const changes = randomUpdate(random, inputs, facts, 5);
      facts = applyChanges(facts, changes);
      await world.update(changes);
      const fresh = await evaluated(
        byJoins,
        Object.fromEntries(Object.entries(facts).map(([name, tuples]) => [name, tuples.toReversed()])),
        { wordSize: world.program.wordSize ?? 32 },
      );
      expect(world.describe(world.tuples), label).toEqual(fresh.describe(fresh.tuples));
    }
  }
});

test("every part of an update gives a result between must and may, from one end or two, and bounding moves no rank", async () => {
  for (const seed of seeds(100)) {
    const { random, inputs, facts, world, naive, label } = await randomWorld(seed);
    const changes = randomUpdate(random, inputs, facts, 4);
    for (const relation of world.engine.store.relations) relation.copyState(State.current, State.before);
    await world.update(changes);
    const after = withRanks(world);
    const boundsWith = async (options) => {
      await world.engine.bound(changes.map(world.encode), [...world.program.relations.keys()], options);
      expect(withRanks(world), label).toEqual(after);
      const compared = world.store.relations.filter((_, id) => !isOfAnchors(world.program.relations[id].name));
      return compared.map((it) => [State.must, State.may].map((state) => it.rows(state).join()));
    };
    expect(await boundsWith({ widerEnd: State.before }), label).toEqual(await boundsWith({}));
    for (let subset = 0; subset < 2 ** changes.length; subset++) {
      for (const [name, tuples] of naive(
        applyChanges(
          facts,
          changes.filter((_, at) => subset & (1 << at)),
        ),
      )) {
        if (isOfAnchors(name)) continue;
        const [must, may, result] = [world.tuples(name, State.must), world.tuples(name, State.may), tuples].map(sorted);
        const outside = [
          ...must.filter((tuple) => !result.includes(tuple)),
          ...result.filter((tuple) => !may.includes(tuple)),
        ];
        expect(outside, `${name} in ${label}`).toEqual([]);
      }
    }
  }
});
