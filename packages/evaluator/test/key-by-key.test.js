import { setTimeout } from "node:timers/promises";
import { LimitError } from "@backout/datalog/model";
import { applyChanges, evaluateNaively, randomSource, seeds } from "@backout/testing";
import { afterEach, expect, test, vi } from "vitest";
import { KeyByKey } from "../dist/evaluate/key-by-key.js";
import { Engine } from "../dist/index.js";
import { THRESHOLDS } from "../dist/thresholds.js";
import { evaluated, insert, remove } from "./world.js";

afterEach(() => vi.restoreAllMocks());

const KEYED = { ...THRESHOLDS, leastKeyedRows: 0, leastKeys: 1, blockRows: 16 };
const PLAIN = { ...THRESHOLDS, leastKeyedRows: Number.POSITIVE_INFINITY };

const DECLARATIONS = `.decl edge, other, path, both(x: number, y: number) .input edge, other
  .decl marked(kind: number, x: number, y: number) .decl stop(x: number) .input stop`;

/** Each has some relation whose column passes through all its rules. */
const RULES = [
  "path(x, y) :- edge(x, y). path(x, z) :- path(x, y), edge(y, z).",
  "path(x, y) :- edge(x, y). path(x, z) :- edge(x, y), path(y, z), !stop(y).",
  "path(1, 2). path(x, y) :- edge(x, y). path(x, z) :- path(x, y), edge(y, z). path(x, z) :- path(x, y), other(z, y), z < 9.",
  "marked(0, x, y) :- edge(x, y). marked(k, x, z) :- marked(k, x, y), edge(y, z). marked(1, x, z) :- marked(0, x, y), other(y, z), y > 15.",
  "both(x, z) :- edge(x, y), other(y, z), !stop(z). path(x, y) :- edge(x, y), !both(x, y).",
  "marked(x, n, z) :- edge(x, y), edge(y, z), n = count : other(y, _).",
  "both(x, y + z) :- edge(x, y), other(x, z).",
];

function randomGraph(random, nodes) {
  const pairs = (count) => random.times(count, count, () => [random.below(nodes), random.below(nodes)]);
  return { edge: pairs(2 * nodes), other: pairs(nodes), stop: pairs(3).map(([x]) => [x]) };
}

async function withWorkers({ machine }) {
  const team = machine.threads.start();
  while (team && team.board.arrived < team.threads - 1) await setTimeout(1);
}

const run = (text, facts, settings) => evaluated(text, facts, { engineClass: Engine, thresholds: KEYED, ...settings });

test.each(RULES)(
  "key by key, the tuples and ranks are those of plain rounds, also after an update: %s",
  async (rules) => {
    const runs = vi.spyOn(KeyByKey.prototype, "run");
    for (const seed of seeds(4)) {
      const [random, text] = [randomSource(seed), `${DECLARATIONS} ${rules}`];
      const facts = randomGraph(random, 20);
      const [world, plain] = [await run(text, facts), await run(text, facts, { thresholds: PLAIN })];
      const once = await run(text, facts, { expectsUpdates: false });
      expect(once.describe(once.tuples)).toEqual(plain.describe(plain.tuples));
      await expect(once.update([])).rejects.toThrow("kept no ranks");
      expect(world.describe(world.tuples, world.ranks)).toEqual(plain.describe(plain.tuples, plain.ranks));

      const changes = [remove("edge", ...facts.edge[0]), insert("edge", 3, 20), insert("other", 20, 1)];
      await world.update(changes);
      const naive = evaluateNaively(world.program, new Map(Object.entries(applyChanges(facts, changes))));
      expect(world.describe(world.tuples)).toEqual(world.describe((name) => naive.get(name)));
    }
    expect(runs).toHaveBeenCalled();
  },
);

test.each([
  ["reads its own relation twice", "path(x, z) :- path(x, y), path(y, z)."],
  ["passes no column on", "path(y, z) :- path(x, y), edge(x, z)."],
  ["makes values", "path(x, y band 7) :- path(x, z), edge(z, y)."],
])("a recursion that %s goes by rounds", async (_, rule) => {
  const runs = vi.spyOn(KeyByKey.prototype, "run");
  await run(`${DECLARATIONS} path(x, y) :- edge(x, y). ${rule}`, randomGraph(randomSource(1), 20));
  expect(runs).not.toHaveBeenCalled();
});

test("threads change no row, also where a late block brings a column its second value", async () => {
  const facts = randomGraph(randomSource(2), 150);
  const rules = `marked(0, x, y) :- edge(x, y). marked(k, x, z) :- marked(k, x, y), edge(y, z).
    marked(1, x, y) :- marked(0, x, y), late(x, y). .decl late(x: number, y: number) late(x, y) :- other(_, y), edge(x, _), x > 140, !edge(x, y).`;
  const rowsOn = async (threads) => {
    const { tuples, ranks, engine } = await run(`${DECLARATIONS} ${rules}`, facts, { threads, prepare: withWorkers });
    return [tuples("marked").join(";"), ranks("marked").join(), [...engine.save().work]];
  };
  expect(await rowsOn(3)).toEqual(await rowsOn(1));
});

test("the limits on tuples and rounds hold", async () => {
  const facts = { edge: Array.from({ length: 600 }, (_, at) => [at, at + 1]) };
  for (const limits of [{ maxTuples: 20_000 }, { maxRounds: 100 }])
    await expect(run(`${DECLARATIONS} ${RULES[0]}`, facts, { limits })).rejects.toThrow(LimitError);
});
