import { State } from "@backout/store";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomJoins,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { Memo, UNKNOWN } from "../src/access/memo.js";
import { Plans } from "../src/join/plans.js";
import { Election } from "../src/maintain/election.js";
import { allSteps } from "../src/plan/plan.js";
import { THRESHOLDS } from "../src/thresholds.js";
import { evaluated, isOfAnchors, regrowEarly, sorted } from "./world.js";

/** Plans fork wherever they can, and project wherever they can or nowhere. */
const TUNINGS = [0, 0, Number.POSITIVE_INFINITY].map((leastGain) => ({
  ...THRESHOLDS,
  leastDearCost: 0,
  leastSkew: 0,
  leastGain,
}));

/** Gives a function that tells which kinds of steps have been planned since, each after the kind of its plan's output. */
function watchPlans() {
  const best = vi.spyOn(Plans.prototype, "best");
  onTestFinished(() => vi.restoreAllMocks());
  const kindsIn = ({ output, steps }) =>
    allSteps(steps).map(({ kind }) => `${output.ranked ? "ranked " : ""}${output.kind} ${kind}`);
  return () => [...new Set(best.mock.results.flatMap(({ value }) => kindsIn(value.plan)))];
}

async function randomWorld(seed) {
  const random = randomSource(seed);
  const { text, inputs } = (seed % 4 === 0 ? randomProgram : randomJoins)(random);
  const facts = randomFacts(random, inputs);
  const world = await evaluated(text, facts, { thresholds: TUNINGS[seed % 3], wordSize: 32 });
  if (seed % 5 === 0) regrowEarly(world.engine);
  const naive = (given) => evaluateNaively(world.program, new Map(Object.entries(given)));
  return { random, inputs, facts, world, naive, label: `seed ${seed}\n${text}` };
}

test("plans that project and fork give the naive evaluator's tuples and heights, at first and after each update", async () => {
  const planned = watchPlans();
  const elections = vi.spyOn(Election.prototype, "keep");
  for (const seed of seeds(45)) {
    const { random, inputs, world, naive, label, ...start } = await randomWorld(seed);
    for (let step = 0, { facts } = start; step < 4; step++) {
      const result = naive(facts);
      expect(world.describe(world.tuples, world.ranks), label).toEqual(
        world.describe(
          (name) => result.get(name),
          (name) => result.heights.get(name),
        ),
      );
      const changes = randomUpdate(random, inputs, facts, 6);
      facts = applyChanges(facts, changes);
      const revision = await world.update(changes, { ranks: step % 2 === 0 ? "spent" : "founded" });
      const tried = naive(facts);
      expect(world.describe(world.tuples), label).toEqual(world.describe((name) => tried.get(name)));
      world.engine.toggle(revision);
      await world.update(changes);
    }
  }
  const outputs = ["tuples", "ranked tuples"];
  expect(planned()).toEqual(
    expect.arrayContaining([
      ...outputs.map((output) => `${output} distinct`),
      ...[...outputs, "height"].flatMap((output) => [`${output} exists`, `${output} fork`]),
    ]),
  );
  const refusals = elections.mock.calls.filter(([, , count], at) => elections.mock.results[at].value < count);
  expect(refusals.length).toBeGreaterThan(10);
});

test("with such plans, every part of an update gives a result between must and may", async () => {
  const planned = watchPlans();
  const elections = vi.spyOn(Election.prototype, "openBetweenBounds");
  for (const seed of seeds(36)) {
    const { random, inputs, facts, world, naive, label } = await randomWorld(seed);
    const changes = randomUpdate(random, inputs, facts, 4);
    await world.update(changes);
    await world.engine.bound(changes.map(world.encode), [...world.program.relations.keys()]);
    for (let subset = 0; subset < 2 ** changes.length; subset++) {
      const part = changes.filter((_, at) => subset & (1 << at));
      for (const [name, tuples] of naive(applyChanges(facts, part))) {
        if (isOfAnchors(name)) continue;
        const [must, may, result] = [world.tuples(name, State.must), world.tuples(name, State.may), tuples].map(sorted);
        expect(result, `${name} in ${label}`).toEqual(expect.arrayContaining(must));
        expect(may, `${name} in ${label}`).toEqual(expect.arrayContaining(result));
      }
    }
  }
  expect(planned()).toEqual(expect.arrayContaining(["tuples distinct", "tuples exists", "tuples fork"]));
  expect(elections).toHaveBeenCalled();
});

test("a memo keeps its values as it grows, and forgets them in another scope", () => {
  const memo = new Memo(2);
  const placeOf = (at) => {
    memo.key.set([at % 7, -at]);
    return memo.find();
  };
  const valueAt = (at) => {
    const place = placeOf(at);
    return memo.cells[place];
  };
  memo.enter([1]);
  const keys = Array.from({ length: 1000 }, (_, at) => at);
  for (const at of keys) {
    const place = placeOf(at);
    memo.cells[place] = at;
  }
  memo.enter([1]);
  expect(keys.map(valueAt)).toEqual(keys);
  memo.enter([2]);
  expect(valueAt(5)).toBe(UNKNOWN);
});
