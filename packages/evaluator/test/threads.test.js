import { setTimeout } from "node:timers/promises";
import { LimitError } from "@backout/datalog/model";
import { Pool } from "@backout/pool";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomIdioms,
  randomJoins,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { Engine } from "../dist/index.js";
import { Board } from "../dist/threads/board.js";
import { TASK_NAMES } from "../dist/threads/task.js";
import { Team } from "../dist/threads/team.js";
import { THRESHOLDS } from "../dist/thresholds.js";
import { evaluated, insert, remove } from "./world.js";

/** Keeps the workers from one engine to the next. */
const pool = new Pool(8);
afterAll(() => pool.close());

/** All that can be shared is, in chunks of a row or two. */
const TINY = {
  ...THRESHOLDS,
  waveWork: 2000,
  chunkWork: 8,
  leastSharedWork: 0,
  leastTeamWork: 0,
  leastFiredInWaves: 0,
  leastVisits: 5,
  leastGroupedRows: 0,
  leastGroupedCost: 0,
  mostMatchCost: 2,
  leastKeyedRows: 0,
  leastKeys: 1,
  blockRows: 4,
};
const SMALL = {
  ...THRESHOLDS,
  waveWork: 60_000,
  chunkWork: 500,
  leastTeamWork: 600,
  leastFiredInWaves: 50,
  leastKeyedRows: 2000,
  blockRows: 200,
};
const LOOPS = { mostNarrowCalls: 0, leastWideCall: Number.POSITIVE_INFINITY };

async function withWorkers({ machine }) {
  const team = machine.threads.start();
  while (team && team.board.arrived < team.threads - 1) await setTimeout(1);
}

const onThreads = (threads, text, facts, settings) =>
  evaluated(text, facts, { threads, engineClass: Engine, prepare: withWorkers, ...settings });

const updateWithWorkers = (world, changes, ranks) =>
  withWorkers(world.engine).then(() => world.update(changes, { ranks }));

/** All that a later answer could depend on: every row in its place, ranks, origins, ids and counted work. */
function everything({ store, engine }) {
  const { origins, work } = engine.save();
  const trimmed = (words) => words.subarray(0, words.findLastIndex((word) => word !== 0) + 1).join();
  return {
    rows: store.relations.map(({ size, columns, masks, state, rank }) =>
      [
        ...columns.map((values, at) => values.subarray(0, masks[at] ? size : 1)),
        state.subarray(0, size),
        rank.subarray(0, size),
      ].join(";"),
    ),
    indexes: store.relations.map(({ indexes }) => indexes.map(({ key, covered, groups }) => [key, covered, groups])),
    symbols: Array.from({ length: store.symbols.size }, (_, id) => store.symbols.text(id)).join(),
    records: Array.from({ length: store.records.size }, (_, id) => store.records.unpack(id)).join(";"),
    origins: Array.from(origins, ([rule, words]) => [rule, trimmed(words)]),
    work: [...work],
  };
}

/** The rows that the relation's table, or one of its indexes, does not find where they belong. */
function misplaced(relation) {
  const rows = Array.from({ length: relation.size }, (_, row) => row);
  const wrong = rows.filter((row) => relation.find(relation.tuple(row)) !== row);
  for (const index of relation.indexes) {
    const groups = new Map();
    for (const row of rows.slice(0, index.covered)) {
      const key = index.key.map((column) => relation.value(row, column)).join();
      groups
        .set(key, groups.get(key) ?? [])
        .get(key)
        .push(row);
    }
    for (const [key, group] of groups)
      if (index.lookUp(key.split(",").map(Number)).join() !== group.join()) wrong.push(...group);
  }
  return wrong;
}

function spyOn(object, name, ...kind) {
  const spy = vi.spyOn(object, name, ...kind);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test("random programs give the naive evaluator's tuples, and the same rows on any number of threads", async () => {
  for (const seed of seeds(54)) {
    const random = randomSource(seed);
    const [wide, hasJoins] = [seed % 5 === 4, seed % 6 === 1];
    const { text, inputs } = (hasJoins ? randomJoins : seed % 7 < 2 ? randomIdioms : randomProgram)(random, { wide });
    const forking = hasJoins && { leastDearCost: 0, leastSkew: 0, leastGain: seed % 4 === 1 ? 0 : 1 / 0 };
    const facts = randomFacts(random, inputs);
    const warnings = [[], []];
    const [one, many] = [1, [2, 3, 8][seed % 3]].map((threads, at) =>
      onThreads(threads, text, facts, {
        thresholds: { ...TINY, ...(seed % 4 === 0 && LOOPS), ...forking },
        wordSize: wide ? 64 : 32,
        onWarning: (warning) => warnings[at].push(warning),
      }),
    );
    const [world, label] = [await many, `seed ${seed}\n${text}`];
    const naive = evaluateNaively(world.program, new Map(Object.entries(facts)));
    expect(world.describe(world.tuples), label).toEqual(world.describe((name) => naive.get(name)));
    expect(everything(world), label).toEqual(everything(await one));

    const changes = randomUpdate(random, inputs, facts, 6);
    for (const it of [await one, world]) await updateWithWorkers(it, changes, seed % 2 === 0 ? "founded" : "spent");
    const after = evaluateNaively(world.program, new Map(Object.entries(applyChanges(facts, changes))));
    expect(world.describe(world.tuples), label).toEqual(world.describe((name) => after.get(name)));
    expect(everything(world), label).toEqual(everything(await one));
    expect(warnings[1], label).toEqual(warnings[0]);
  }
});

test.each([
  ["shortest paths", "via(y, d + 1 + x % 3, x) :- via(x, d, _), edge(x, y). via(x, d, a) <= via(x, e, b) :- e < d."],
  [
    "choices",
    "via(y, d, x) :- via(x, d, _), edge(x, y). via(y, 1, x) :- via(x, _, _), edge(y, x).",
    "choice-domain (x, d)",
  ],
])("%s have the same rows on any number of threads, and so have their updates", async (_, rules, domain = "") => {
  const text = `.decl edge(x: number, y: number) .input edge .decl via(x: number, d: number, from: number) ${domain}
    via(0, 0, 0). ${rules}`;
  const posts = spyOn(Team.prototype, "post");
  const facts = graph(2, 1000);
  const results = [];
  for (const threads of [1, 2, 3]) {
    const world = await onThreads(threads, text, facts, { thresholds: TINY });
    if (threads > 1) expect(posts).toHaveBeenCalled();
    await updateWithWorkers(
      world,
      facts.edge.slice(0, 30).map((edge) => remove("edge", ...edge)),
      "founded",
    );
    results.push(everything(world));
  }
  for (const result of results.slice(1)) expect(result).toEqual(results[0]);
  const thresholds = [TINY, { ...THRESHOLDS, leastSharedWork: Number.POSITIVE_INFINITY }];
  const [shared, plain] = await Promise.all(thresholds.map((it) => evaluated(text, facts, { thresholds: it })));
  expect(shared.describe(shared.tuples, shared.ranks)).toEqual(plain.describe(plain.tuples, plain.ranks));
});

const ANALYSIS = `.type Pair = [a: number, b: number]
  .decl edge(x: number, y: number) .input edge
  .decl path, far, scaled, kind, back(x: number, y: number)
  .decl pair(p: Pair, x: number) .decl name(s: symbol) .decl first(x: number) .decl reach(x: number, n: number)
  .functor twice(x: number): number
  path(x, y) :- edge(x, y), x < 60.
  path(x, z) :- path(x, y), edge(y, z).
  path(x, z) :- path(x, y), path(y, z), y < 3.
  far(y, x) :- path(x, y), !edge(x, y).
  back(x, y) :- edge(y, x), x < 200. back(x, z) :- back(x, y), edge(z, y), z < 500.
  kind(0, y) :- far(y, _).
  kind(x / (y % 50), y) :- far(y, x), far(x, y), y % 50 != 0.
  scaled(x, @twice(y)) :- far(y, x), x < 5.
  pair([x % 7, y % 11], x) :- path(x, y).
  first(a) :- pair([a, _], x), edge(x, _).
  name(cat("n", to_string(y % 300))) :- far(y, _).
  reach(x, n) :- edge(x, _), x < 60, n = count : path(x, _).`;

function graph(seed, nodes) {
  const random = randomSource(seed);
  return { edge: random.times(2 * nodes, 2 * nodes, () => [random.below(nodes), random.below(nodes)]) };
}

const functors = [([x]) => 2 * x];

test("an analysis with records, texts, a functor and a division comes out the same on 1, 2, 3 and 8 threads", async () => {
  const posts = spyOn(Team.prototype, "post");
  const results = [];
  for (const threads of [1, 2, 3, 8]) {
    const world = await onThreads(threads, ANALYSIS, graph(1, 700), { thresholds: SMALL, functors });
    if (threads === 3) expect(world.store.relations.flatMap(misplaced)).toEqual([]);
    results.push(everything(world));
  }
  for (const result of results.slice(1)) expect(result).toEqual(results[0]);
  expect(new Set(posts.mock.calls.map(([name]) => name))).toEqual(new Set(TASK_NAMES));
});

test("large updates, one that gives way to deriving anew, and bounds come out the same on 1 and 3 threads", async () => {
  const facts = graph(4, 400);
  const changes = (from, to) => [
    ...facts.edge.slice(from, to).map((values) => remove("edge", ...values)),
    ...graph(from, 400)
      .edge.slice(0, to - from)
      .map((values) => insert("edge", ...values)),
  ];
  const posts = spyOn(Team.prototype, "post");
  const [alone, shared] = [[], []];
  for (const [threads, states] of [
    [1, alone],
    [3, shared],
  ]) {
    const world = await onThreads(threads, ANALYSIS, facts, { thresholds: SMALL, functors });
    const { engine } = world;
    const bound = () => engine.bound(changes(60, 80).map(world.encode), [world.idOf("far")]);
    for (const step of [
      () => updateWithWorkers(world, changes(0, 20), "founded"),
      () => withWorkers(engine).then(bound),
      () => {
        engine.machine.thresholds = { ...SMALL, workShare: 0.1, spareWork: 0, mostChanged: 1 };
        return updateWithWorkers(world, changes(20, 60), "founded");
      },
    ]) {
      posts.mockClear();
      await step();
      expect(posts.mock.calls.some(([name]) => name === "joinChunks")).toBe(threads > 1);
      states.push(everything(world));
    }
    const fresh = await evaluated(ANALYSIS, applyChanges(facts, [...changes(0, 20), ...changes(20, 60)]), { functors });
    expect(world.describe(world.tuples)).toEqual(fresh.describe(fresh.tuples));
  }
  expect(shared).toEqual(alone);
});

test("a board that runs full changes nothing", async () => {
  const run = async (threads) =>
    everything(await onThreads(threads, ANALYSIS, graph(2, 300), { thresholds: SMALL, functors }));
  const alone = await run(1);
  const cancels = spyOn(Team.prototype, "cancel");
  let asked = 0;
  spyOn(Board.prototype, "hasRoomForOutput", "get").mockImplementation(() => ++asked % 5 !== 0);
  expect(await run(2)).toEqual(alone);
  expect(cancels).toHaveBeenCalled();
});

/** Some 10^10 visits. */
const ENDLESS = `.decl n, m, triple(x: number)
  n(range(0, 100000)). m(range(0, 300)).
  triple(x) :- n(x), m(y), m(z), x bxor y bxor z < 0.`;

test("a limit or an abort ends the joins of every thread", async () => {
  const endless = (settings) => onThreads(3, ENDLESS, {}, { thresholds: SMALL, ...settings });
  await expect(endless({ limits: { deadline: performance.now() + 300 } })).rejects.toThrow(LimitError);
  await expect(endless({ signal: AbortSignal.timeout(300) })).rejects.toThrow(/timeout/);
  const limited = onThreads(3, ANALYSIS, graph(1, 700), { thresholds: SMALL, functors, limits: { maxTuples: 9000 } });
  await expect(limited).rejects.toThrow(/more than 9,000 tuples: path has grown/);
});

test("a worker that dies ends the call with an error, and the next call has new ones", async () => {
  const { run } = Pool.prototype;
  const killer = new AbortController();
  spyOn(Pool.prototype, "run").mockImplementationOnce(function (script, task, options) {
    return run.call(this, script, task, { ...options, signal: killer.signal });
  });
  const prepare = (engine) => withWorkers(engine).then(() => void setTimeout(100).then(() => killer.abort()));
  await expect(onThreads(2, ENDLESS, {}, { thresholds: SMALL, prepare })).rejects.toThrow(
    /a worker failed during evaluation/,
  );
  const [one, two] = [1, 2].map((threads) =>
    onThreads(threads, ANALYSIS, graph(3, 200), { thresholds: SMALL, functors }),
  );
  expect(everything(await two)).toEqual(everything(await one));
});
