import {
  applyChanges,
  randomFacts,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
  shuffledFacts,
} from "@backout/testing";
import { expect, test } from "vitest";
import { openProblem, saveSnapshot } from "../../core/dist/index.js";
import { faultsIn, has, keyOf } from "../../core/test/brute-force.js";
import { outputsIn, plainRun, scratchPaths, writeFolder } from "../../core/test/plain-runs.js";

/** A problem that is given in one of the ways that there are, and its two ends by plain runs. */
async function randomOrdProblem(seed, path) {
  const random = randomSource(seed);
  const { text, inputs, derived } = randomProgram(random, { ord: true, ordered: random.chance(0.1) });
  const columns = Object.fromEntries(inputs.map(({ name, columns }) => [name, columns]));
  const old = randomFacts(random, inputs);
  const drawn = [
    ...randomUpdate(
      random,
      inputs.filter(({ isSymbolic }) => isSymbolic),
      old,
      4,
    ),
    ...randomUpdate(random, inputs, old, 2),
  ];
  const update = [...new Map(drawn.map((change) => [keyOf(change), change])).values()].slice(0, 5);
  const way = random.pick(["update", "new facts", "shuffled", "shuffled", "in memory", "new program"]);
  const changed = way === "new facts" ? applyChanges(old, update) : shuffledFacts(random, applyChanges(old, update));
  const isInMemory = way === "in memory" && !inputs.some((input) => input.columns);
  const [facts, newFacts] = [old, changed].map((it) => (isInMemory ? it : writeFolder(path(), it, columns)));
  // A constant moves its symbol to the front, and an input that an output needs is read earlier.
  const newText =
    way === "new program"
      ? `.decl also(s: symbol) .output also also(s) :- ${inputs.at(-1).name}(s), s != "c".\n${text}`
      : text;
  const options = { program: { text }, facts, ...(way === "update" ? { update } : { newFacts }), threads: 1 };
  if (newText !== text) options.newProgram = { text: newText };
  if (random.chance(0.3)) {
    options.snapshot = path();
    await saveSnapshot({ program: { text }, facts, file: options.snapshot });
    if (random.chance(0.5)) options.facts = undefined;
  }
  const problem = await openProblem(options);
  const written = async (verb, changes) => {
    const folder = path();
    await problem.writeFacts({ verb, changes }, folder);
    const isNew = changes.some((change) => "rule" in change) === (verb === "localize");
    return plainRun(isNew ? newText : text, folder);
  };
  const [before, after] = [
    await plainRun(text, facts),
    await (way === "update" ? written("rollback", []) : plainRun(newText, newFacts)),
  ];
  return { random, problem, derived, before, after, written, label: `seed ${seed}, ${way}\n${text}` };
}

test("both states are what plain runs give, however the facts come", async () => {
  const path = scratchPaths();
  let differing = 0;
  for (const seed of seeds(100)) {
    const { problem, before, after, label } = await randomOrdProblem(seed, path);
    expect(outputsIn(problem, "before"), label).toEqual(before);
    expect(outputsIn(problem, "after"), label).toEqual(after);
    const changed = [...before, ...after].filter((tuple) => before.has(tuple) !== after.has(tuple));
    for (const tuple of changed.slice(0, 3)) {
      const { roots, nodes } = await problem.explain(tuple);
      expect(nodes[roots[0]], label).toMatchObject({ text: tuple, before: before.has(tuple), after: after.has(tuple) });
      expect(JSON.stringify(nodes), label).not.toContain("@");
    }
    differing += Number(changed.length > 0);
    await problem.close();
  }
  expect(differing).toBeGreaterThan(50);
}, 600_000);

test("every answer holds on a plain run of its written facts, and no cheaper one does where it is a minimum", async () => {
  const path = scratchPaths();
  const statuses = {};
  for (const seed of seeds(40)) {
    const { random, problem, derived, before, after, written, label } = await randomOrdProblem(seed, path);
    const changed = [...before, ...after].filter(
      (tuple) => before.has(tuple) !== after.has(tuple) && !tuple.startsWith("also"),
    );
    const picked = changed.length > 0 ? random.times(1, 2, () => random.pick(changed)) : [];
    const intent = {
      unwanted: picked.filter((tuple) => after.has(tuple)),
      wanted: picked.filter((tuple) => before.has(tuple)),
      noNew: random.chance(0.4) ? [random.pick(derived).name] : [],
      noLost: random.chance(0.4) ? [random.pick(derived).name] : [],
    };
    const faults = faultsIn(after, before, intent);
    for (const verb of faults.length > 0 ? ["rollback", "localize"] : []) {
      const works = async (changes) => {
        const result = await written(verb, changes);
        if (verb === "rollback") return faultsIn(result, before, intent).length === 0;
        return faults.every(([tuple, holds]) => has(result, tuple) !== holds);
      };
      const parts = Array.from({ length: 2 ** problem.changes.length }, (_, mask) =>
        problem.changes.filter((_, at) => mask & (1 << at)),
      );
      let least;
      for (const part of parts.sort((a, b) => a.length - b.length))
        if (least === undefined && (await works(part))) least = part.length;
      for (const method of ["exact", "paper", "ddmin"]) {
        const answer = await problem[verb](intent, { method, alternatives: 1 + random.below(2) });
        const asked = `${verb} by ${method}, ${JSON.stringify(intent)}, ${label}`;
        statuses[answer.status] = (statuses[answer.status] ?? 0) + 1;
        expect(answer.faults.count, asked).toBe(new Set(faults.map(String)).size);
        expect(answer.status === "impossible", asked).toBe(least === undefined);
        for (const { changes } of answer.alternatives) expect(await works(changes), asked).toBe(true);
        expect(answer.lowerBound, asked).toBeLessThanOrEqual(least ?? 0);
        if (answer.status === "minimum") expect(answer.cost, asked).toBe(least);
        if (method === "exact") await problem.explainAnswer(answer);
      }
    }
    await problem.close();
  }
  expect(statuses.minimum).toBeGreaterThan(50);
}, 1_800_000);
