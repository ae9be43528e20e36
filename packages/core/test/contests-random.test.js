import { openProblem } from "@backout/core";
import {
  applyChanges,
  randomContest,
  randomFacts,
  randomProgram,
  randomRanking,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { Additive } from "../../evaluator/dist/maintain/additive.js";
import { has, isAnswer, keyOf, randomIntent } from "./brute-force.js";
import { outputsIn } from "./plain-runs.js";

const MOST_CHANGES = 5;

/** The naive evaluator has no order of derivation, so the truth is a fresh evaluation of each subset. */
async function freshResult(text, facts) {
  const problem = await openProblem({ program: { text }, facts, update: [] });
  const result = outputsIn(problem, "after");
  await problem.close();
  return result;
}

async function randomTruth(seed, generate) {
  const random = randomSource(seed);
  const { text, inputs, derived } = generate(random);
  const facts = randomFacts(random, inputs);
  const drawn = random.times(4, 4, () => randomUpdate(random, inputs, facts, 4)).flat();
  const changes = [...new Map(drawn.map((change) => [keyOf(change), change])).values()].slice(0, MOST_CHANGES);
  const factsOf = (mask) =>
    applyChanges(
      facts,
      changes.filter((_, at) => mask & (1 << at)),
    );
  const all = 2 ** changes.length - 1;
  const [before, after] = [await freshResult(text, facts), await freshResult(text, factsOf(all))];
  if (before.size === after.size && [...before].every((tuple) => after.has(tuple))) return undefined;
  const results = [];
  for (let mask = 0; mask <= all; mask++) results.push(await freshResult(text, factsOf(mask)));
  const outputs = derived.filter(({ name }) => text.includes(`.output ${name}`));
  return { random, text, facts, factsOf, changes, derived: outputs, results, all };
}

const sizeOf = (mask) => mask.toString(2).replaceAll("0", "").length;

/** Counts the answers by their kinds. `onEveryOrder` is told of those that are said to hold for every order. */
async function holdToBruteForce(count, generate, options, onEveryOrder) {
  const counts = { minimum: 0, impossible: 0, verified: 0, withoutSlice: 0, everyOrder: 0, ownOrder: 0 };
  for (const seed of seeds(count)) {
    const truth = await randomTruth(seed, generate);
    if (truth === undefined) continue;
    const { text, facts, changes, results, all } = truth;
    const problem = await openProblem({ program: { text }, facts, update: changes, ...options });
    const maskOf = (answer) =>
      answer.changes.reduce((mask, change) => mask | (1 << changes.map(keyOf).indexOf(keyOf(change))), 0);
    for (const verb of ["rollback", "localize", "rollback", "rollback"]) {
      const intent = randomIntent(truth);
      // All the winners of one mix can be had only by following the order of derivation.
      if (truth.random.chance(0.3)) intent.wanted = [...truth.random.pick(results)];
      const label = `seed ${seed}: ${verb} ${JSON.stringify([intent, facts, changes])}\n${text}`;
      const valid = [...results.keys()].filter((mask) => isAnswer(truth, intent, verb, mask));
      const answer = await problem[verb](intent, { alternatives: truth.random.pick([1, 1, 2]) });
      const least = Math.min(...valid.map(sizeOf));
      counts[answer.status]++;
      if (answer.method !== "exact") counts.withoutSlice++;
      expect(answer.status === "impossible", label).toBe(valid.length === 0);
      for (const alternative of answer.alternatives) expect(valid, label).toContain(maskOf(alternative));
      expect(answer.lowerBound, label).toBeLessThanOrEqual(least);
      if (answer.status === "minimum") expect(answer.cost, label).toBe(least);
      if (answer.conflict.length > 0) {
        const canHold = (faults) =>
          results.some((result) =>
            faults.every(({ kind, tuple }) => has(result, tuple) === ((kind === "missing") === (verb === "rollback"))),
          );
        expect(canHold(answer.conflict), label).toBe(false);
        for (const left of answer.conflict)
          expect(canHold(answer.conflict.filter((it) => it !== left)), label).toBe(true);
      }
      if (answer.notes.join().includes("backout's order")) counts.ownOrder++;
      if (!answer.notes.join().includes("every order")) continue;
      counts.everyOrder++;
      const applied = verb === "rollback" ? all ^ maskOf(answer) : maskOf(answer);
      await onEveryOrder?.(truth, applied, (result) => {
        const other =
          verb === "rollback" || (applied !== all && applied !== 0) ? results.with(applied, result) : results;
        const intended = applied === 0 ? { ...intent, noNew: [], noLost: [] } : intent;
        expect(isAnswer({ results: other, all }, intended, verb, maskOf(answer)), label).toBe(true);
      });
    }
    await problem.close();
  }
  return counts;
}

/** The same program in another order of derivation: the rules are tried last first, and the greater nodes first. */
function reordered(text) {
  const lines = text.split("\n");
  const rules = lines.filter((line) => !line.startsWith(".")).reverse();
  const declarations = lines.filter((line) => line.startsWith("."));
  if (text.includes("<= ") || text.includes("limitsize")) return [...declarations, ...rules].join("\n");
  const split = rules.flatMap((rule) =>
    rule.includes("edge(x,") ? [3, 2, 1, 0].map((x) => rule.replace(/\.$/, `, (x band 3) = ${x}.`)) : [rule],
  );
  return [...declarations, ...split].join("\n");
}

test("through choice, subsumption and size limits, exact proves what brute force finds", async () => {
  const counts = await holdToBruteForce(24, randomContest, {}, async ({ text, factsOf }, applied, check) =>
    check(await freshResult(reordered(text), factsOf(applied))),
  );
  expect(counts.minimum).toBeGreaterThan(30);
  expect(counts.verified).toBeLessThan(counts.minimum / 20);
  for (const kind of ["impossible", "everyOrder", "ownOrder"]) expect(counts[kind]).toBeGreaterThan(2);
});

test("so it does where each group's best is maintained, and bounded near the changes", async () => {
  const asked = vi.spyOn(Additive.prototype, "cannotWrap");
  onTestFinished(() => asked.mockRestore());
  const counts = await holdToBruteForce(12, randomRanking, {}, async ({ text, factsOf }, applied, check) =>
    check(await freshResult(reordered(text), factsOf(applied))),
  );
  expect(counts.minimum).toBeGreaterThan(15);
  expect(counts.verified).toBeLessThan(counts.minimum / 20);
  expect(asked.mock.results.filter(({ value }) => value).length).toBeGreaterThan(60);
});

test("it does so among negations, aggregates and autoinc too", async () => {
  const counts = await holdToBruteForce(8, (random) => randomProgram(random, { ordered: true }), {});
  expect(counts.minimum).toBeGreaterThan(5);
});

test("without room for a slice, the answers and their lower bounds are still right", async () => {
  const counts = await holdToBruteForce(8, randomContest, { maxSlice: 1 });
  expect(counts.withoutSlice).toBeGreaterThan(0);
});
