import { InputError, parseProgram } from "@backout/datalog";
import { randomCommit, randomFacts, randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { mend, plainRun, repository, text } from "./repository.js";

function compiles(program) {
  try {
    return Boolean(parseProgram(program));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

async function tuplesOf(program, facts, relations) {
  const tuples = [];
  for (const { name } of relations)
    for (const values of await plainRun(name, { program: { text: program }, facts })) tuples.push(`${name}(${values})`);
  return tuples;
}

/** The first commit of a seed that changes an output. No line stands for one instance of a component's clause. */
async function changingCommit(random) {
  for (;;) {
    const { before, after, inputs, relations } = randomCommit(random, { reordered: true });
    const programs = [before, after].map((lines) => `${lines.join("\n")}\n`);
    if (!programs.every(compiles) || programs[0].includes(".comp")) continue;
    const facts = randomFacts(random, inputs);
    const [old, current] = await Promise.all(programs.map((program) => tuplesOf(program, facts, relations)));
    const changed = [...old, ...current].filter((tuple) => old.includes(tuple) !== current.includes(tuple));
    if (changed.length > 0) return { programs, facts, relations, old, tuple: random.pick(changed) };
  }
}

test.each(seeds(4))("a patch of moved, edited and removed rules undoes just the answer: seed %i", async (seed) => {
  const random = randomSource(seed);
  const { programs, facts, relations, old, tuple } = await changingCommit(random);
  const files = Object.entries(facts).map(([name, rows]) => [
    `${name}.facts`,
    rows.map((it) => `${it.join("\t")}\n`).join(""),
  ]);
  repository({ "p.dl": programs[0], ...Object.fromEntries(files) }, { "p.dl": programs[1] });
  const verb = random.pick(["rollback", "localize"]);
  const { patch, labels } = await mend({ verb, intent: { [old.includes(tuple) ? "wanted" : "unwanted"]: [tuple] } });
  const label = [verb, ...labels, ...programs].join("\n");
  expect(patch.note, label).toBeUndefined();
  const isAsBefore = (await tuplesOf(text("p.dl"), facts, relations)).includes(tuple) === old.includes(tuple);
  expect(isAsBefore, label).toBe(verb === "rollback");
});
