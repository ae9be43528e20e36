import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, openProblem, saveSnapshot } from "@backout/core";
import {
  randomCommit,
  randomFacts,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
  withRandomMagic,
} from "@backout/testing";
import { afterAll, expect, test } from "vitest";
import { has, isAnswer, keyOf, randomIntent, randomProblem } from "./brute-force.js";

const folder = mkdtempSync(join(tmpdir(), "backout-magic-"));
afterAll(() => rmSync(folder, { recursive: true }));

const bitsIn = (mask) => mask.toString(2).replaceAll("0", "").length;
const isRestricted = (problem, patterns) =>
  patterns.some((pattern) => !problem.relations.some(({ name }) => pattern.startsWith(`${name}(`)));

function randomPattern(random, { name, arity }) {
  return `${name}(${Array.from({ length: arity }, () => (random.chance(0.3) ? "_" : random.below(4))).join(", ")})`;
}

/** Each derived tuple that an explanation shows holds in just the states that it says, and no failing atom has a match. */
function expectTruthful({ nodes }, before, after, label) {
  for (const node of nodes.filter(({ kind, text }) => kind !== "attempt" && /^!?r\d\w\([-\d, ]*\)$/.test(text))) {
    const holdsIn = (result) => result.has(node.text.replace("!", "")) !== (node.kind === "negation");
    expect([node.before, node.after], `${node.text} ${label}`).toEqual([holdsIn(before), holdsIn(after)]);
  }
  for (const { text } of nodes.filter((it) => it.kind === "tuple" && !it.after && /^r\d\w\(.*[v_]/.test(it.text))) {
    const variables = text.match(/v\d+/g) ?? [];
    if (new Set(variables).size < variables.length) continue;
    const pattern = new RegExp(`^${text.replace(/[()]/g, "\\$&").replace(/v\d+|_/g, "-?\\d+")}$`);
    expect(
      [...after].filter((tuple) => pattern.test(tuple)),
      `${text} ${label}`,
    ).toEqual([]);
  }
  expect(nodes.map(({ text }) => text).join(), label).not.toContain("@");
}

test("under magic sets, tuples, answers and explanations are those of the naive evaluator and of brute force", async () => {
  let restricted = 0;
  const least = seeds(30).length;
  for (const seed of seeds(300)) {
    if (seed > least && restricted > 8) break;
    const truth = randomProblem(seed, 4);
    if (truth === undefined) continue;
    const { random, facts, changes, results, all, derived } = truth;
    const program = { text: withRandomMagic(random, truth.text) };
    const intent = randomIntent(truth);
    const patterns = [...intent.wanted, ...intent.unwanted, randomPattern(random, random.pick(derived))];
    const label = `seed ${seed} ${JSON.stringify([intent, patterns.at(-1)])}\n${program.text}`;
    const snapshot = random.chance(0.25) ? join(folder, "state") : undefined;
    if (snapshot) await saveSnapshot({ program, facts, file: snapshot, threads: 1 });
    const only = { intent, relations: patterns.slice(-1) };
    const problem = await openProblem({ program, facts, snapshot, update: changes, only, threads: 1 });
    restricted += Number(isRestricted(problem, patterns));

    for (const pattern of patterns.slice(0, -1)) {
      const counts = ["before", "after"].map((state) => problem.tuples(pattern, state).count > 0);
      expect(counts, `${pattern} ${label}`).toEqual([has(results[0], pattern), has(results[all], pattern)]);
    }
    for (const verb of ["rollback", "localize"]) {
      const valid = [...results.keys()].filter((mask) => isAnswer(truth, intent, verb, mask));
      const answer = await problem[verb](intent);
      expect([answer.status, answer.cost], `${verb} ${label}`).toEqual(
        valid.length > 0 ? ["minimum", Math.min(...valid.map(bitsIn))] : ["impossible", 0],
      );
      if (answer.groups.length === 0) continue;
      const mask = answer.changes.reduce((sum, it) => sum | (1 << changes.map(keyOf).indexOf(keyOf(it))), 0);
      expect(valid, label).toContain(mask);
      const explanation = await problem.explainAnswer(answer);
      const [before, after] = verb === "rollback" ? [all ^ mask, all] : [0, mask];
      if (answer.groups.length === 1) expectTruthful(explanation, results[before], results[after], label);
    }
    for (const pattern of patterns)
      expectTruthful(await problem.explain(pattern, { full: true, budget: 1000 }), results[0], results[all], label);
    await problem.close();
  }
  expect(restricted).toBeGreaterThan(8);
});

/** What a user sees of one pattern. Which of several proofs is the lowest is left open, so all are counted. */
async function viewOf(problem, pattern) {
  const isGround = !pattern.includes("_");
  const { roots, nodes } = await problem.explain(pattern, { all: isGround, limit: 20, budget: 100 });
  const intent = problem.tuples(pattern).count > 0 ? { unwanted: [pattern] } : { wanted: [pattern] };
  const { status, cost } = await problem.rollback(intent);
  return {
    tuples: ["before", "after"].map((state) => [...problem.tuples(pattern, state)]),
    roots: roots.map((root) => `${nodes[root].text} ${nodes[root].before} ${nodes[root].after}`).sort(),
    answer: status === "minimum" ? cost : status,
  };
}

test.each([
  ["choice, subsumption and autoinc", { ordered: true }],
  ["ord", { ord: true }],
  ["changed rules", { isCommit: true }],
])("with %s, magic sets change nothing that can be asked", async (_, options) => {
  let restricted = 0;
  const least = seeds(10).length;
  for (const seed of seeds(100)) {
    if (seed > least && restricted > 1) break;
    const random = randomSource(seed);
    const commit = options.isCommit ? randomCommit(random, {}) : undefined;
    if (commit?.widened.length) continue;
    const {
      text = commit.before.join("\n"),
      inputs,
      derived = commit.relations,
    } = commit ?? randomProgram(random, options);
    const facts = randomFacts(random, inputs);
    const patterns = random.times(2, 2, () =>
      randomPattern(random, random.pick(derived.filter(({ name }) => name[0] === "r"))),
    );
    const given = {
      program: { text: withRandomMagic(random, text) },
      newProgram: commit && { text: commit.after.join("\n").replace(/\.output r\w+/g, "") },
      facts,
      update: randomUpdate(random, inputs, facts, 3),
      only: { relations: patterns, outputs: true },
      threads: 1,
    };
    const label = `seed ${seed} ${patterns}\n${given.program.text}\n----\n${given.newProgram?.text}`;
    const plain = await openProblem({ ...given, magicTransformExclude: ["*"] }).catch((error) => {
      if (!(commit && error instanceof InputError)) throw error;
    });
    if (plain === undefined) continue;
    const magic = await openProblem(given);
    restricted += Number(isRestricted(magic, patterns));
    for (const pattern of patterns) {
      const [got, wanted] = [await viewOf(magic, pattern), await viewOf(plain, pattern)];
      // A demand may lead from the update to an ordered stratum, and an answer is then not proven.
      if ([got, wanted].some(({ answer }) => answer === "verified") && wanted.answer !== "impossible")
        wanted.answer = got.answer;
      expect(got, `${pattern} ${label}`).toEqual(wanted);
    }
    const differences = (problem) =>
      problem.diff().map(({ inserted, removed, after }) => [[...inserted], [...removed], after]);
    expect(differences(magic), label).toEqual(differences(plain));
    await Promise.all([magic.close(), plain.close()]);
  }
  expect(restricted).toBeGreaterThan(1);
});
