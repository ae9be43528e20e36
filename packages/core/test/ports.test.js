import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { Duplex, PassThrough } from "node:stream";
import { fileURLToPath } from "node:url";
import { MessageChannel } from "node:worker_threads";
import { findAnswer, openProblem } from "@backout/core";
import { parseProgram } from "@backout/datalog";
import { Engine, evaluatorClient, serveEvaluator } from "@backout/evaluator";
import { encodeTuple, parseTuple } from "@backout/facts";
import { nameOf, portOn, serveOn } from "@backout/protocol";
import { provenanceClient, serveProvenance } from "@backout/provenance";
import { serveRepair } from "@backout/repair";
import { Store, serveStore, storeClient } from "@backout/store";
import {
  randomContest,
  randomFacts,
  randomIdioms,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { keyOf } from "./brute-force.js";

afterEach(() => vi.restoreAllMocks());

/** Each gives the two ends of a channel. */
const CHANNELS = {
  "as between threads": () => {
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port1.close());
    return [port1, port2];
  },
  "as between processes": () => {
    const [there, back] = [new PassThrough(), new PassThrough()];
    return [Duplex.from({ readable: back, writable: there }), Duplex.from({ readable: there, writable: back })];
  },
};

async function wire(channel, text, facts, update) {
  const behind = (port) => {
    const [near, far] = channel();
    serveOn(far, port);
    return portOn(near);
  };
  const { program } = parseProgram(text, { wordSize: 32 });
  const store = new Store(program.relations.map(({ attributes }) => attributes.length));
  const stored = (name, row) => {
    const { relation, values } = encodeTuple(program, store, name, row);
    return { relation: program.relations[relation].factsIn, values };
  };
  for (const [name, rows] of Object.entries(facts))
    for (const { relation, values } of rows.map((row) => stored(name, row))) store.relations[relation].add(values);
  const changes = update.map(({ op, relation, values }) => ({ op, ...stored(relation, values) }));
  const storePort = serveStore(store);
  const ports = {
    evaluator: behind(serveEvaluator(storeClient(behind(storePort)))),
    provenance: behind(serveProvenance(storeClient(behind(storePort)))),
    repair: behind(serveRepair()),
  };
  const pattern = (holds) => (tuple) => ({ kind: "pattern", holds, ...parseTuple(program, store, tuple) });
  return async ({ unwanted, wanted }, questions) => {
    const demands = [...unwanted.map(pattern(false)), ...wanted.map(pattern(true))];
    await evaluatorClient(ports.evaluator).open({ program, changes, threads: 1 });
    await provenanceClient(ports.provenance).open({ program, changes });
    const groups = changes.map((_, at) => ({ changes: [at], cost: 1 }));
    const findings = [];
    for (const question of questions) findings.push(await findAnswer(ports, { ...question, groups, demands }));
    return findings;
  };
}

const QUESTIONS = [
  { verb: "rollback" },
  { verb: "rollback", alternatives: 2 },
  { verb: "localize", alternatives: 2 },
  { verb: "rollback", method: "paper" },
];

/** Gives how many problems it has compared. */
async function holdToOneThread(channel, generate, count) {
  let compared = 0;
  for (const seed of seeds(count)) {
    const random = randomSource(seed);
    const { text, inputs } = generate(random);
    const facts = randomFacts(random, inputs);
    const drawn = random.times(4, 4, () => randomUpdate(random, inputs, facts, 4)).flat();
    const update = [...new Map(drawn.map((change) => [keyOf(change), change])).values()];
    const problem = await openProblem({ program: { text }, facts, update, wordSize: 32 });
    const some = (side) =>
      problem
        .diff()
        .flatMap((it) => Array.from(it[side], (values) => keyOf({ ...it, values })))
        .slice(0, 2);
    const intent = { unwanted: some("inserted"), wanted: some("removed") };
    if (intent.unwanted.length + intent.wanted.length > 0) {
      const findings = await (await wire(channel, text, facts, problem.changes))(intent, QUESTIONS);
      for (const [at, { verb, ...options }] of QUESTIONS.entries()) {
        const [{ status, cost, method }, { outcome, ...found }] = [await problem[verb](intent, options), findings[at]];
        const label = `seed ${seed} ${verb} ${JSON.stringify(options)}\n${text}`;
        if (options.method) expect(outcome.answers, label).toHaveLength(1);
        else expect([outcome.status, outcome.answers[0].length, found.method], label).toEqual([status, cost, method]);
      }
      compared++;
    }
    await problem.close();
  }
  return compared;
}

describe.each(Object.entries(CHANNELS))(
  "with each package behind a channel %s, answers are those of one thread",
  (_, channel) => {
    test.each([
      ["on random programs", randomProgram],
      ["on eqrels, sums and computed heads", randomIdioms],
      ["through choice, subsumption and size limits", randomContest],
    ])("%s", async (_, generate) => {
      expect(await holdToOneThread(channel, generate, 10)).toBeGreaterThan(3);
    });

    test("where every recursion that can be is loose", async () => {
      const { bound } = Engine.prototype;
      let loose = 0;
      vi.spyOn(Engine.prototype, "bound").mockImplementation(async function (uncertain, relations) {
        const found = await bound.call(this, uncertain, relations, { mostLost: -1 });
        loose += found.size;
        return found;
      });
      await holdToOneThread(channel, randomProgram, 20);
      expect(loose).toBeGreaterThan(0);
    });
  },
);

describe("a default rollback", () => {
  const example = (name) => fileURLToPath(new URL(`../../../examples/${name}`, import.meta.url));

  /** Only the evaluator puts the store, only provenance gets it, and `core` sends all else. */
  async function messagesFor(folder, program) {
    const [facts, update, faults] = ["facts", "update.in", "faults.txt"].map((name) => example(`${folder}/${name}`));
    const problem = await openProblem({ program: example(`${folder}/${program}`), facts, update });
    onTestFinished(() => problem.close());
    const counts = {};
    const count = (bytes) => {
      const name = nameOf(bytes);
      const pair = `${{ "store.put": "evaluator", "store.get": "provenance" }[name] ?? "core"} → ${name.split(".")[0]}`;
      counts[pair] = (counts[pair] ?? 0) + 1;
    };
    subscribe("backout:request", count);
    await problem.rollback({ faults }).finally(() => unsubscribe("backout:request", count));
    return counts;
  }

  test("of one change asks for one proof and one trial", async () => {
    expect(await messagesFor("sessions", "points-to.dl")).toEqual({
      "core → evaluator": ["pose", "faults", "move", "mistakes", "show", "trial", "rest"].length,
      "core → provenance": 1,
      "evaluator → store": 1,
      "provenance → store": 1,
    });
  });

  test("of two changes goes on to bounds, a slice and the solver", async () => {
    const proofs = ["pose", "faults", "move", "mistakes", "show", "show"];
    expect(await messagesFor("access", "policy.dl")).toEqual({
      "core → evaluator": [...proofs, "bound", "showBounds", "trial", "rest"].length,
      "core → provenance": 3,
      "core → repair": 1,
      "evaluator → store": 3,
      "provenance → store": 3,
    });
  });
});
