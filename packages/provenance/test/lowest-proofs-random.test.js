import { parseProgram } from "@backout/datalog";
import { createStore, Engine } from "@backout/evaluator";
import { encodeTuple } from "@backout/facts";
import { Provenance } from "@backout/provenance";
import { State } from "@backout/store";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomProgram,
  randomRanking,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { expect, test } from "vitest";

const GRAPH = `.decl edge, path(x: number, y: number) .input edge
  .decl shut, from(x: number) .input shut
  from(0).
  from(y) :- from(x), path(x, y), !shut(y).
  path(x, y) :- edge(x, y), from(x).
  path(x, z) :- path(x, y), edge(y, z), !shut(y).
  path(x, z) :- path(x, y), path(y, z), shut(x).`;

/** Random programs seldom have two proofs of different heights, so every second world is a graph that has many. */
function randomWorld(seed) {
  const random = randomSource(seed);
  if (seed % 2 === 0) {
    const { text, inputs } = randomProgram(random);
    return { text, facts: randomFacts(random, inputs), draw: (facts) => randomUpdate(random, inputs, facts, 6) };
  }
  const edge = () => [random.below(10), random.below(10)];
  const ring = Array.from({ length: 10 }, (_, at) => [at, (at + 1) % 10]);
  const draw = (facts) => [
    { op: "remove", relation: "edge", values: random.pick(facts.edge) },
    { op: "insert", relation: "edge", values: edge() },
    { op: random.pick(["insert", "remove", "remove"]), relation: "shut", values: [random.below(10)] },
  ];
  return { text: GRAPH, facts: { edge: [...ring, ...random.times(2, 6, edge)], shut: [] }, draw };
}

async function evaluated(text, facts) {
  const { program } = parseProgram(text);
  const store = createStore(program);
  const encode = ({ op, relation: name, values }) => {
    const tuple = encodeTuple(program, store, name, values);
    return { op, relation: program.relations[tuple.relation].factsIn, values: tuple.values };
  };
  for (const [relation, tuples] of Object.entries(facts))
    for (const fact of tuples.map((values) => encode({ relation, values })))
      store.relations[fact.relation].add(fact.values);
  const engine = new Engine(program, store);
  await engine.evaluate();
  return { program, store, engine, update: (changes) => engine.update(changes.map(encode), { ranks: "founded" }) };
}

/** The height, within its stratum, of the proof that `stepOf` gives. It throws on a cycle. */
function heightsAlong({ program, engine }, stepOf) {
  const known = new Map();
  const heightOf = (tuple) => {
    const key = `${tuple.relation} ${tuple.row}`;
    if (known.get(key) === null) throw new Error("a proof has a cycle");
    if (engine.isProgramFact(tuple)) return 0;
    if (!known.has(key)) {
      known.set(key, null);
      const { relations } = program.strata.find((it) => it.relations.includes(tuple.relation));
      const own = stepOf(tuple).premises.filter(({ relation }) => relations.includes(relation));
      known.set(key, 1 + Math.max(0, ...own.map(heightOf)));
    }
    return known.get(key);
  };
  return heightOf;
}

test("after founded updates, a proof has the naive evaluator's height, or is a proof still and says so", async () => {
  const seen = { lowered: 0, givenUp: 0 };
  for (const seed of seeds(24)) {
    let { text, facts, draw } = randomWorld(seed);
    const world = await evaluated(text, facts);
    const { program, store, engine } = world;
    const provenance = new Provenance(engine, { workers: 0 });
    const ranked = program.strata
      .filter(({ recursive, relations }) => recursive && relations.every((id) => !program.relations[id].links))
      .flatMap(({ relations }) => relations.filter((id) => !program.relations[id].hidden));
    // The watch looks at a budget only now and then.
    const { tick } = engine.watch;
    for (let step = 0; step < 3; step++) {
      const changes = draw(facts);
      facts = applyChanges(facts, changes);
      engine.watch.tick = tick;
      await world.update(changes);
      engine.watch.tick = (work) => tick.call(engine.watch, 1000 * work);
      const naive = evaluateNaively(program, new Map(Object.entries(facts)));
      const alongRanks = heightsAlong(world, (tuple) => provenance.lowestInstance(tuple));
      for (const mostWork of [Number.POSITIVE_INFINITY, 50_000 * (seed % 24)]) {
        const lowest = provenance.lowestProofs(mostWork);
        const heightOf = heightsAlong(world, (tuple) => lowest.instanceOf(tuple));
        for (const relation of ranked) {
          const { name } = program.relations[relation];
          for (const [at, values] of [...naive.get(name).entries()].reverse()) {
            const row = store.relations[relation].find(encodeTuple(program, store, name, values).values);
            expect(store.relations[relation].state[row] & State.current).not.toBe(0);
            const height = heightOf({ relation, row });
            if (!lowest.hasGivenUp) expect(height, `seed ${seed}\n${text}`).toBe(naive.heights.get(name)[at]);
            seen.lowered += Number(height < alongRanks({ relation, row }));
          }
        }
        expect(lowest.hasGivenUp && mostWork === Number.POSITIVE_INFINITY).toBe(false);
        seen.givenUp += Number(lowest.hasGivenUp);
      }
    }
  }
  expect(seen.lowered).toBeGreaterThan(30);
  expect(seen.givenUp).toBeGreaterThan(8);
});

test("after updates, each group's best has a proof from tuples that a fresh evaluation derives", async () => {
  const seen = { holding: 0, subsumed: 0 };
  for (const seed of seeds(60)) {
    const random = randomSource(seed);
    const { text, inputs } = randomRanking(random);
    let facts = randomFacts(random, inputs);
    const world = await evaluated(text, facts);
    const provenance = new Provenance(world.engine, { workers: 0 });
    const relation = world.program.relations.findIndex(({ name }) => name === "best");
    for (let step = 0; step < 4; step++) {
      const changes = randomUpdate(random, inputs, facts, 6);
      facts = applyChanges(facts, changes);
      await world.update(changes);
      const { store } = await evaluated(text, facts);
      const heightOf = heightsAlong(world, (tuple) => {
        const { state } = world.store.relations[relation];
        const values = world.store.relations[relation].tuple(tuple.row);
        expect(store.relations[relation].find(values), `seed ${seed}\n${text}`).not.toBe(-1);
        seen[state[tuple.row] & State.current ? "holding" : "subsumed"]++;
        return provenance.lowestInstance(tuple);
      });
      for (const row of world.store.relations[relation].rows(State.current)) heightOf({ relation, row });
    }
  }
  expect(seen.holding).toBeGreaterThan(500);
  expect(seen.subsumed).toBeGreaterThan(0);
});
