import { formatChange, InputError, openProblem } from "@backout/core";
import { parseProgram } from "@backout/datalog";
import { randomCommit, randomFacts, randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { commit, mend, opened, repository, write } from "./repository.js";

function compiles(lines) {
  try {
    return Boolean(parseProgram(lines.join("\n")));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The files of both sides, once both compile. */
function sidesOf(random) {
  const { before, after, inputs, widened } = randomCommit(random, {});
  if (!compiles(before) || !compiles(after)) return sidesOf(random);
  return [before, after].map((lines, side) => {
    const files = Object.entries(randomFacts(random, inputs)).map(([name, rows]) => {
      const lead = side === 1 && widened.includes(name) ? [1] : [];
      return [`${name}.facts`, rows.map((row) => `${[...lead, ...row].join("\t")}\n`).join("")];
    });
    return { "p.dl": lines.join("\n"), ...Object.fromEntries(files) };
  });
}

test.each(seeds(2))("the patch for any part of a random commit leaves just the rest (seed %i)", async (seed) => {
  const random = randomSource(seed);
  const [before, after] = sidesOf(random);
  repository(before);
  commit(after);
  write(Object.fromEntries(Object.entries(before).map(([name, content]) => [`../old/${name}`, content])));
  const { problem, changes } = await opened();
  const drop = problem.changes.filter((change) => random.chance("rule" in change ? 0.5 : 0.2));
  const { labels, patch } = await mend({ intent: {}, ask: { drop, method: "ddmin" } });
  const left = await openProblem({ program: "../old/p.dl", facts: "../old", newProgram: "p.dl", newFacts: "." });
  await left.close();
  expect(patch?.note).toBeUndefined();
  expect(left.changes.map(formatChange).sort()).toEqual(changes.filter((change) => !labels.includes(change)).sort());
});
