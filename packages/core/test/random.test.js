import { openProblem } from "@backout/core";
import { Engine } from "@backout/evaluator";
import { seeds } from "@backout/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { faultsIn, has, isAnswer, keyOf, randomIntent, randomProblem } from "./brute-force.js";
import { keepWorkers } from "./keep-workers.js";

keepWorkers();
afterEach(() => vi.restoreAllMocks());

/** Groups with costs, and changes to keep or drop, each half of the time. */
function randomChoices({ random, changes, all }) {
  const isGrouped = random.chance(0.5);
  const labels = changes.map(() => (isGrouped && random.chance(0.7) ? `g${random.below(3)}` : undefined));
  const costs = Object.fromEntries(labels.filter(Boolean).map((label) => [label, random.pick([0.5, 1, 2, 3])]));
  const maskOf = (at) =>
    labels.reduce((mask, label, other) => mask | ((other === at || (label && label === labels[at])) << other), 0);
  const groups = new Map(changes.map((_, at) => [maskOf(at), costs[labels[at]] ?? 1]));
  const [kept, dropped] = [0, 1].map(() => (random.chance(0.25) ? [random.below(changes.length)] : []));
  if (kept.length > 0 && maskOf(kept[0]) === maskOf(dropped[0])) dropped.pop();
  const isAllowed = (mask) =>
    [...groups.keys()].every((group) => (mask & group) === 0 || (mask & group) === group) &&
    kept.every((at) => !(mask & (1 << at))) &&
    dropped.every((at) => mask & (1 << at));
  return {
    options: {
      groupBy: isGrouped ? (change) => labels[changes.findIndex((other) => keyOf(other) === keyOf(change))] : undefined,
      costs,
      keep: kept.map((at) => changes[at]),
      drop: dropped.map((at) => keyOf(changes[at])),
    },
    allowed: Array.from({ length: all + 1 }, (_, mask) => mask).filter(isAllowed),
    costOf: (mask) => [...groups].reduce((sum, [group, cost]) => sum + (mask & group ? cost : 0), 0),
  };
}

/** Asks `check` about several random questions on each random problem, and counts the statuses that it gives. */
async function forEachQuestion(count, check) {
  const statuses = {};
  for (const seed of seeds(count)) {
    const wordSize = seed % 4 === 3 ? 64 : 32;
    const truth = randomProblem(seed, 6, wordSize);
    if (truth === undefined) continue;
    const problem = await openProblem({
      program: { text: truth.text },
      facts: truth.facts,
      update: truth.changes,
      wordSize,
    });
    const maskOf = ({ changes }) =>
      changes.reduce((mask, change) => mask | (1 << truth.changes.map(keyOf).indexOf(keyOf(change))), 0);
    for (let question = 0; question < 4; question++) {
      const [intent, choices] = [randomIntent(truth), randomChoices(truth)];
      for (const verb of ["rollback", "localize"]) {
        const valid = choices.allowed
          .filter((mask) => isAnswer(truth, intent, verb, mask))
          .sort((a, b) => choices.costOf(a) - choices.costOf(b));
        const ask = async (options) => {
          const answer = await problem[verb](intent, { ...choices.options, ...options });
          statuses[answer.status] = (statuses[answer.status] ?? 0) + 1;
          return answer;
        };
        await check({
          ...choices,
          truth,
          intent,
          verb,
          valid,
          ask,
          maskOf,
          label: `${verb} ${JSON.stringify(intent)} ${truth.label}`,
        });
      }
    }
    await problem.close();
  }
  return statuses;
}

async function holdExactToBruteForce(count) {
  const statuses = await forEachQuestion(count, async ({ truth, verb, valid, allowed, costOf, ask, maskOf, label }) => {
    const first = await ask({});
    expect([first.status, first.cost], label).toEqual(
      valid.length > 0 ? ["minimum", costOf(valid[0])] : ["impossible", 0],
    );
    if (valid.length > 0) expect(valid, label).toContain(maskOf(first));

    const answer = await ask({ alternatives: 3 });
    expect([answer.status, answer.method], label).toEqual([valid.length > 0 ? "minimum" : "impossible", "exact"]);
    const given = [];
    for (const alternative of answer.alternatives) {
      const left = valid.filter((mask) => given.every((other) => (mask & other) !== other));
      expect(left, label).toContain(maskOf(alternative));
      expect(alternative.cost, label).toBe(costOf(left[0]));
      given.push(maskOf(alternative));
    }
    if (given.length < 3)
      expect(
        valid.filter((mask) => given.every((other) => (mask & other) !== other)),
        label,
      ).toEqual([]);
    if (valid.length > 0) return;
    const canHold = (faults) =>
      allowed.some((mask) => {
        const result = truth.results[verb === "rollback" ? truth.all ^ mask : mask];
        return faults.every(
          ({ kind, tuple }) => has(result, tuple) === ((kind === "missing") === (verb === "rollback")),
        );
      });
    expect(canHold(answer.conflict), label).toBe(false);
    for (const left of answer.conflict)
      expect(canHold(answer.conflict.filter((fault) => fault !== left)), label).toBe(true);
  });
  expect(statuses.minimum).toBeGreaterThan(200);
  expect(statuses.impossible).toBeGreaterThan(20);
}

test("exact gives the cheapest answers that brute force finds, or a least conflict where there is none", () =>
  holdExactToBruteForce(80));

test("exact gives them as well with every join compiled and indexed, which programs this small otherwise are not", async () => {
  const { evaluate } = Engine.prototype;
  vi.spyOn(Engine.prototype, "evaluate").mockImplementation(function () {
    this.machine.thresholds = {
      ...this.machine.thresholds,
      mostInterpreted: 0,
      mostNarrowCalls: 0,
      leastWideCall: Number.POSITIVE_INFINITY,
      isOrderedAlways: true,
      recallFactor: 0,
    };
    return evaluate.call(this);
  });
  await holdExactToBruteForce(80);
});

test.each(["paper", "ddmin"])("%s gives valid answers, and none cheaper than brute force does", async (method) => {
  const statuses = await forEachQuestion(50, async ({ valid, costOf, ask, maskOf, label }) => {
    const answer = await ask({ method });
    expect(answer.status === "impossible", label).toBe(valid.length === 0);
    if (valid.length === 0) return;
    expect(valid, label).toContain(maskOf(answer));
    expect(answer.cost, label).toBe(costOf(maskOf(answer)));
    if (answer.status === "minimum") expect(answer.cost, label).toBe(costOf(valid[0]));
  });
  expect(statuses.minimum).toBeGreaterThan(50);
  expect(statuses.verified).toBeGreaterThan(30);
});

async function holdAccountsToBruteForce(count) {
  await forEachQuestion(count, async ({ truth, intent, verb, options, ask, maskOf, label }) => {
    if (verb !== "rollback" || options.drop.length > 0) return;
    for (const method of ["exact", "ddmin"]) {
      const answer = await ask({ method });
      for (const group of answer.groups) {
        const result = truth.results[truth.all ^ maskOf(answer) ^ maskOf(group)];
        const broken = new Set(
          faultsIn(result, truth.results[0], intent).map(
            ([tuple, holds]) => `${holds ? "missing" : "existing"} ${tuple}`,
          ),
        );
        expect(group.accountsFor.faults.map(({ kind, tuple }) => `${kind} ${tuple}`).sort(), label).toEqual(
          [...broken].sort(),
        );
      }
    }
  });
}

test("leaving a group out of a rollback breaks exactly the tuples that it accounts for", () =>
  holdAccountsToBruteForce(40));

describe("where every recursion that can be is loose", () => {
  /** Runs `work`, and gives how many bounds had a loose relation. */
  async function loosely(work) {
    const { bound } = Engine.prototype;
    let count = 0;
    vi.spyOn(Engine.prototype, "bound").mockImplementation(async function (uncertain, relations) {
      const loose = await bound.call(this, uncertain, relations, { mostLost: -1 });
      count += Number(loose.size > 0);
      return loose;
    });
    await work();
    return count;
  }

  test("the relaxed slices give the same answers and conflicts", async () => {
    expect(await loosely(() => holdExactToBruteForce(200))).toBeGreaterThan(50);
  });

  test("the groups account for the same tuples", async () => {
    expect(await loosely(() => holdAccountsToBruteForce(60))).toBeGreaterThan(5);
  });
});
