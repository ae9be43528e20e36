import { parseProgram } from "@backout/datalog";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { expect, test } from "vitest";
import { formatChange, formatTuple, openProblem } from "../../core/dist/index.js";

/** The naive evaluator knows neither an order nor `ord`, so there the truth is a fresh evaluation. */
async function truthOf(text, facts, names, isNaive) {
  const fresh = isNaive ? undefined : await openProblem({ program: { text }, facts, threads: 1 });
  const all = isNaive ? evaluateNaively(parseProgram(text).program, new Map(Object.entries(facts))) : undefined;
  const tuples = names.flatMap((name) =>
    [...(all?.get(name) ?? fresh.tuples(name))].map((it) => formatTuple(name, it)),
  );
  await fresh?.close();
  return new Set(tuples);
}

test.each([
  ["plain programs", {}, 10, 0.7],
  ["magic sets", { isMagic: true }, 4, 0.7],
  ["choice, subsumption and autoinc", { ordered: true }, 6, 0.4],
  ["ord", { ord: true }, 6, 0.4],
])(
  "with %s, a verified suggestion works and has no change to spare, and one is mostly found",
  async (_, kind, count, share) => {
    let [asked, answered] = [0, 0];
    for (const seed of seeds(count)) {
      const random = randomSource(seed);
      const { text, inputs, derived } = randomProgram(random, kind);
      const facts = randomFacts(random, inputs);
      const update = randomUpdate(random, inputs, facts, 3);
      const after = applyChanges(facts, update);
      const names = derived.map(({ name }) => name);
      const truthWith = (changes) => truthOf(text, applyChanges(after, changes), names, !kind.ordered && !kind.ord);
      // These can be had, since some change of the facts gives them.
      const known = new Set([...(await truthWith([])), ...(await truthOf(text, facts, names, false))]);
      const reached = [...(await truthWith(randomUpdate(random, inputs, after, 6)))].filter((it) => !known.has(it));
      const tuples = reached.length === 0 ? [] : [...new Set(random.times(2, 2, () => random.pick(reached)))];
      const magic = kind.isMagic && { magicTransform: ["*"], only: { relations: tuples } };
      const problem = await openProblem({ program: { text }, facts, update, threads: 1, ...magic });
      for (const tuple of tuples) {
        const { suggestions, ranOut } = await problem.explain(tuple, { limit: 2, budget: 6000 });
        asked++;
        answered += suggestions.some(({ isVerified }) => isVerified);
        for (const { changes } of suggestions.filter(({ isVerified }) => isVerified)) {
          const label = `seed ${seed}: ${tuple} by ${changes.map(formatChange)}\n${text}`;
          expect((await truthWith(changes)).has(tuple), label).toBe(true);
          for (const spared of ranOut || changes.length === 1 || kind.ord ? [] : changes)
            expect((await truthWith(changes.filter((it) => it !== spared))).has(tuple), label).toBe(false);
        }
        expect(problem.tuples(tuple).count).toBe(0);
      }
      await problem.close();
    }
    expect(answered).toBeGreaterThanOrEqual(share * asked);
  },
);
