import { randomFacts, randomProgram, randomSource, randomUpdate, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { InputError, openProblem, saveSnapshot } from "../../core/dist/index.js";
import { folderWith } from "../../core/test/problems.js";
import { copyWithHeader, withOtherLayout, withOtherLowering } from "./headers.js";

/** Every relation in both states, the same after one more update, and the answer to one question. */
async function observe(options, more) {
  const problem = await openProblem({ ...options, threads: 1 });
  try {
    const states = () =>
      problem.relations.map(({ name }) => [name, [...problem.tuples(name, "before")], [...problem.tuples(name)]]);
    const first = states();
    const outputs = problem.relations.filter(({ isOutput }) => isOutput).map(({ name }) => name);
    const { status, cost } = await problem.rollback({ noNew: outputs.slice(-1), noLost: outputs.slice(0, 1) });
    await problem.amend(more);
    return { first, status, cost, amended: states() };
  } finally {
    await problem.close();
  }
}

function randomProblem(seed) {
  const random = randomSource(seed);
  const wordSize = seed % 3 === 2 ? 64 : 32;
  const { text, inputs } = randomProgram(random, { ordered: seed % 2 === 0, wide: wordSize === 64 });
  const facts = randomFacts(random, inputs);
  const [update, more] = [5, 3].map((most) => randomUpdate(random, inputs, facts, most));
  return { random, program: { text }, facts, update, more, wordSize };
}

test.each([
  ["as it was saved", () => {}],
  ["from a release with other hash tables", withOtherLayout],
  ["from a release that lowers programs differently", withOtherLowering],
])("a problem from a snapshot %s equals one without", async (_, change) => {
  const at = folderWith();
  for (const seed of seeds(25)) {
    const { program, facts, update, more, wordSize } = randomProblem(seed);
    await saveSnapshot({ program, facts, wordSize, file: at("saved"), compress: seed % 4 < 2 });
    const snapshot = copyWithHeader(at("saved"), at("changed"), change);
    const expected = await observe({ program, facts, update, wordSize }, more);
    expect(await observe({ program, snapshot, update, wordSize }, more), `seed ${seed}`).toEqual(expected);
  }
});

test("a change of rules from a snapshot equals one without", async () => {
  const snapshot = folderWith()("saved");
  let compared = 0;
  for (const seed of seeds(40)) {
    const { random, program: whole, facts, update, more, wordSize } = randomProblem(seed);
    const lines = whole.text.split("\n");
    const clauses = lines.filter((line) => /^[er]\w+\(/.test(line));
    const [program, newProgram] = [0, 1].map(() => {
      const dropped = random.times(0, 2, () => random.pick(clauses));
      return { text: lines.filter((line) => !dropped.includes(line)).join("\n") };
    });
    const expected = await observe({ program, newProgram, facts, update, wordSize }, more).catch((error) => error);
    if (expected instanceof InputError) continue;
    await saveSnapshot({ program, facts, wordSize, file: snapshot });
    expect(await observe({ program, newProgram, snapshot, update, wordSize }, more), `seed ${seed}`).toEqual(expected);
    compared++;
  }
  expect(compared).toBeGreaterThan(30);
});
