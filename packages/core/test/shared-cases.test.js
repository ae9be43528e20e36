import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { formatChange, openProblem } from "@backout/core";
import { sharedFolder } from "@backout/testing";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { keepWorkers } from "./keep-workers.js";

const CASES = sharedFolder("cases");
const textOf = (change) => formatChange(change).replace(/\s/g, "");

keepWorkers();
afterEach(() => vi.unstubAllEnvs());

async function opened(options) {
  const problem = await openProblem({ wordSize: 32, ...options });
  onTestFinished(() => problem.close());
  return problem;
}

/** The demands that fail in a fresh evaluation of the facts with just these changes. */
async function brokenWith(changes, problem, { program, demands }) {
  const inputs = problem.relations.filter(({ isInput }) => isInput);
  const facts = Object.fromEntries(inputs.map(({ name }) => [name, [...problem.tuples(name, "before")]]));
  for (const { op, relation, values } of changes) {
    facts[relation] = facts[relation].filter((row) => JSON.stringify(row) !== JSON.stringify(values));
    if (op === "insert") facts[relation].push(values);
  }
  const plain = await opened({ program, facts });
  return demands.filter(([kind, tuple]) => plain.tuples(tuple).count > 0 === (kind === "existing"));
}

describe.skipIf(!CASES)("the shared cases (skipped without ../shared)", () => {
  test.each(CASES ? readdirSync(CASES) : ["all"])("%s gets its known minima, on either thread", async (name) => {
    const at = (file) => join(CASES, name, file);
    const expected = JSON.parse(readFileSync(at("expected.json"), "utf8"));
    const demands = Array.from(readFileSync(at("faults.txt"), "utf8").matchAll(/^(\w+) (.*)$/gm), (it) => it.slice(1));
    const hasRules = expected.changes.some(({ rule }) => rule);
    const program = at("program.dl");
    const newProgram = hasRules ? at("program.new.dl") : undefined;
    const problem = await opened({ program, newProgram, facts: at("facts"), update: at("update.in") });
    const broken = (changes) => brokenWith(changes, problem, { program, demands });
    const indexes = new Map(expected.changes.map((change, index) => [textOf(change), index]));

    for (const place of ["here", "worker"]) {
      vi.stubEnv("BACKOUT_SEARCH", place);
      for (const verb of ["rollback", "localize"]) {
        const minima = expected[verb];
        const { status, changes } = await problem[verb]({ faults: at("faults.txt") });
        expect([status, changes.length], `${verb}, ${place}`).toEqual(
          minima.length > 0 ? ["minimum", minima[0].length] : ["impossible", 0],
        );
        const picked = changes.map((change) => indexes.get(textOf(change))).sort((a, b) => a - b);
        if (status === "impossible" || minima.some((minimum) => minimum.join() === picked.join())) continue;

        // The lists of the large cases lack some minima.
        expect(name).toContain("-large-");
        const applied = expected.changes.filter((_, index) => picked.includes(index) === (verb === "localize"));
        if (verb === "rollback") expect(await broken(applied)).toEqual([]);
        else expect(await broken(applied)).toEqual(expect.arrayContaining(await broken(expected.changes)));
      }
    }
  });
});
