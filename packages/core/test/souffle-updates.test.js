import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { EvaluationError, formatTuple, LimitError, openProblem } from "@backout/core";
import { applyChanges, randomSource, sharedFolder } from "@backout/testing";
import { describe, expect, test } from "vitest";

const SUITE = sharedFolder("souffle-tests");
/** These tests read every relation whole, and this one then has 358 million tuples. */
const TOO_LARGE = "evaluation--magic_samegen";
/** A question stops at its bad pattern, where a run only warns. */
const STOPS = "evaluation--bad_regex";
const LIMITS = { maxTuples: 5_000_000, maxRounds: 20_000 };

function programsWithFacts() {
  return readdirSync(SUITE).flatMap((name) => {
    if (!name.includes("--") || name.startsWith("rejected") || [TOO_LARGE, STOPS].includes(name)) return [];
    const facts = [join(SUITE, name, "facts"), join(SUITE, name)].find(existsSync);
    const hasFacts = readdirSync(facts).some((file) => /\.(facts|json|gz)$/.test(file));
    return hasFacts ? [{ name, facts, program: join(SUITE, name, `${name.split("--")[1]}.dl`) }] : [];
  });
}

/** Removes some facts, and inserts tuples whose values come from different facts. */
function randomChanges(random, facts) {
  return Object.entries(facts).flatMap(([relation, tuples]) =>
    random
      .times(1, tuples.length === 0 ? 0 : 3, () => random.pick(tuples))
      .flatMap((values) => {
        if (values === undefined) return [];
        if (random.chance(0.5)) return [{ op: "remove", relation, values }];
        return [{ op: "insert", relation, values: values.map((_, column) => random.pick(tuples)[column]) }];
      }),
  );
}

function outputsOf(problem) {
  const outputs = problem.relations.filter(({ isOutput }) => isOutput);
  return outputs.map(({ name }) => Array.from(problem.tuples(name), (values) => formatTuple(name, values)).join("\n"));
}

describe.skipIf(!SUITE)("on Soufflé's tests (skipped without ../shared), an update equals a fresh evaluation", () => {
  test.each(SUITE ? programsWithFacts() : [{ name: "none" }])("$name", async ({ name, program, facts }) => {
    const common = { program, only: { outputs: true }, wordSize: 32, ...LIMITS };
    const problem = await openProblem({ ...common, facts });
    const inputs = problem.relations.filter(({ isInput }) => isInput).map((relation) => relation.name);
    const random = randomSource([...name].reduce((seed, letter) => Math.imul(seed, 31) + letter.charCodeAt(0), 7));
    // The difference to no facts at all tells an input's facts apart from what its rules derive.
    const emptied = await openProblem({ ...common, facts, newFacts: {}, only: { relations: [] } });
    const given = Object.fromEntries(
      inputs.map((input) => [
        input,
        emptied.changes.filter(({ relation }) => relation === input).map(({ values }) => values),
      ]),
    );
    for (let step = 0, current = given; step < 2; step++) {
      const changes = randomChanges(random, current);
      const next = applyChanges(current, changes);
      const fresh = await openProblem({ ...common, facts: next }).catch((error) => error);
      // New facts can make a recursion endless or a term undefined, and then the update must fail as well.
      if (fresh instanceof Error) {
        expect([LimitError, EvaluationError], fresh.message).toContain(fresh.constructor);
        await expect(problem.amend(changes)).rejects.toBeInstanceOf(fresh.constructor);
      } else {
        await problem.amend(changes);
        expect(outputsOf(problem)).toEqual(outputsOf(fresh));
        current = next;
      }
    }
  });
});
