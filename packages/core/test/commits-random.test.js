import { formatChange, openProblem } from "@backout/core";
import { InputError, isSameClause, parseProgram } from "@backout/datalog";
import { applyChanges, randomCommit, randomFacts, randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";

const MOST_GROUPS = 4;

const isDeclaration = (line) => line.startsWith(".");
const isSame = (a, b) =>
  a === b || (!isDeclaration(a) && !isDeclaration(b) && headOf(a) === headOf(b) && isSameClause(a, b));
const headOf = (line) => line.split("(")[0];

function compiles(lines) {
  try {
    return Boolean(parseProgram(lines.join("\n")));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The new text with some changes undone. An old rule comes back in front of the next one of its relation that stayed. */
function undoing({ before, after }, undone) {
  const has = (op, line) => undone.some((change) => change.op === op && "rule" in change && isSame(change.rule, line));
  const lines = after.filter((line) => !has("insert", line));
  for (const [at, line] of before.entries()) {
    if (!has("remove", line)) continue;
    const stayed = (other) => headOf(other) === headOf(line) && !other.includes(") <= ") && after.includes(other);
    const next = lines.indexOf(before.slice(at + 1).find(stayed));
    lines.splice(next < 0 ? lines.length : next, 0, line);
  }
  return lines.join("\n");
}

const tuplesIn = (problem, relations, state) =>
  new Set(
    relations.flatMap(({ name }) => Array.from(problem.tuples(name, state), (it) => `${name}(${it.join(", ")})`)),
  );

async function plainRun(text, facts, relations) {
  const problem = await openProblem({ program: { text }, facts, threads: 0 });
  const tuples = tuplesIn(problem, relations, "after");
  await problem.close();
  return tuples;
}

async function groupsOf(problem) {
  const { groups } = await problem.rollback({}, { drop: problem.changes, method: "ddmin" });
  return groups.map(({ changes }) => changes);
}

async function holdToPlainRuns(seed, options, seen) {
  const random = randomSource(seed);
  const commit = randomCommit(random, options);
  const { before, after, inputs, relations, widened } = commit;
  if (!compiles(before) || !compiles(after)) return;
  const facts = randomFacts(random, inputs);
  const newFacts = { ...facts };
  for (const name of widened) newFacts[name] = facts[name].slice(1).map((values) => [random.below(2), ...values]);
  const [program, newProgram] = [before, after].map((lines) => ({ text: lines.join("\n") }));
  const label = `seed ${seed}\n${program.text}\n----\n${newProgram.text}`;
  const problem = await openProblem({ program, newProgram, facts, newFacts, threads: 0 });
  const ends = [await plainRun(program.text, facts, relations), await plainRun(newProgram.text, newFacts, relations)];
  expect(tuplesIn(problem, relations, "before"), label).toEqual(ends[0]);
  expect(tuplesIn(problem, relations, "after"), label).toEqual(ends[1]);

  const changed = [...ends[0], ...ends[1]].filter((tuple) => ends[0].has(tuple) !== ends[1].has(tuple));
  for (const tuple of changed.length > 0 ? random.times(2, 2, () => random.pick(changed)) : []) {
    const { roots, nodes } = await problem.explain(tuple);
    expect(nodes[roots[0]], label).toMatchObject({
      text: tuple,
      before: ends[0].has(tuple),
      after: ends[1].has(tuple),
    });
    expect(nodes.map(({ text }) => text).join(), label).not.toMatch(/@|former/);
    if (!options.ordered && !/choice/.test(label))
      expect(
        nodes.some(({ change }) => change !== undefined),
        `${tuple} ${label}`,
      ).toBe(true);
  }

  const groups = problem.changes.length > 0 ? await groupsOf(problem) : [];
  for (const group of groups.filter(({ length }) => length > 1)) {
    const texts = group.map(formatChange).join();
    const kinds = { type: /\.type/, column: /k: number/, qualifier: /eqrel|choice/, strata: /^(?!.*\.(decl|type))/ };
    for (const [kind, pattern] of Object.entries(kinds)) if (pattern.test(texts)) seen.add(kind);
    if (group.some((change) => "values" in change)) seen.add("input");
  }
  if (groups.length <= MOST_GROUPS && changed.length > 0) {
    // A clause that needs a new declaration goes with it, so an answer tells what undoing some groups comes to.
    const undone = [];
    const results = [];
    for (let mask = 0; mask < 2 ** groups.length; mask++) {
      const drop = groups.filter((_, at) => mask & (1 << at)).flat();
      undone.push((await problem.rollback({}, { drop, method: "ddmin" })).changes);
      const steps = undone[mask].filter((change) => "values" in change);
      const back = steps.map((change) => ({ ...change, op: change.op === "insert" ? "remove" : "insert" }));
      results.push(await plainRun(undoing(commit, undone[mask]), applyChanges(newFacts, back), relations));
    }
    const all = [...new Set(results.flatMap((result) => [...result]))];
    for (const [mask, result] of results.entries()) {
      const intent = { wanted: [...result], unwanted: all.filter((tuple) => !result.has(tuple)) };
      const drop = groups.filter((_, at) => mask & (1 << at)).flat();
      const pinned = {
        drop,
        keep: problem.changes.filter((change) => !undone[mask].includes(change)),
        method: "ddmin",
      };
      expect((await problem.rollback(intent, pinned)).status, `${mask} ${label}`).toMatch(/minimum|verified/);
    }
    const tuple = random.pick(changed);
    const costs = [...results.keys()].filter((mask) => results[mask].has(tuple) === ends[0].has(tuple)).map(bitsIn);
    const answer = await problem.rollback(ends[0].has(tuple) ? { wanted: [tuple] } : { unwanted: [tuple] });
    if (answer.status === "minimum") expect(answer.cost, label).toBe(Math.min(...costs));
    else expect([answer.status, answer.method], label).toEqual(["verified", "ddmin"]);
    seen.add(answer.status);
  }
  await problem.close();
}

const bitsIn = (mask) => mask.toString(2).replaceAll("0", "").length;

test.each([
  ["plain", {}, 20],
  ["with choice and subsumption", { ordered: true }, 12],
  ["with ord", { ord: true }, 8],
])("both ends of a commit and every mix of its groups are what plain runs give: %s", async (_, options, count) => {
  const seen = new Set();
  const kinds = [
    "column",
    "qualifier",
    "minimum",
    ...(options.ordered || options.ord ? [] : ["type", "input", "strata"]),
  ];
  const least = seeds(count).length;
  for (const seed of seeds(10 * count)) {
    if (seed <= least || kinds.some((kind) => !seen.has(kind))) await holdToPlainRuns(seed, options, seen);
  }
  for (const kind of kinds) expect(seen).toContain(kind);
});
