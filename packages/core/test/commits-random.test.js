import { formatChange, openProblem } from "@backout/core";
import { InputError, isSameClause, mixPrograms, parseProgram } from "@backout/datalog";
import { applyChanges, randomCommit, randomFacts, randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";

const MOST_GROUPS = 4;

const isDeclaration = (line) => line.startsWith(".");
const isCopy = (a, b) =>
  a === b || (!isDeclaration(a) && !a.includes(";") && headOf(a) === headOf(b) && isSameClause(a, b));
const headOf = (line) => line.split("(")[0];

function compiles(lines) {
  try {
    return Boolean(parseProgram(lines.join("\n")));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/**
 * The new text with some changes undone. An old clause comes back in its slot, if its place decides anything. Each
 * statement that changes has a line of its own.
 */
function undoing({ before, after }, { ruleChanges }, isUndone) {
  const lines = after.map((line) => ({ front: [], line }));
  const end = [];
  for (const [at, { op, text, position, slot }] of ruleChanges.entries()) {
    if (!isUndone(at)) continue;
    if (op === "remove") (slot?.next ? lines[slot.next.line - 1].front : end).push(before[position.line - 1]);
    else lines[position.line - 1].line = "";
    if (op === "remove" || text.includes("autoinc")) continue;
    for (const own of lines.slice(position.line)) if (isCopy(own.line, text)) own.line = "";
  }
  return [...lines.flatMap(({ front, line }) => [...front, line]), ...end].join("\n");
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

async function groupsOf(problem, seen) {
  const { groups } = await problem.rollback({}, { drop: problem.changes, method: "ddmin" });
  for (const { label } of groups) seen.add(label.split(" of ")[0]);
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
  if (options.reordered) {
    const one = [random.pick(relations)];
    const asked = await openProblem({ program, newProgram, facts, only: { relations: [one[0].name] }, threads: 0 });
    const own = ends.map((tuples) => new Set([...tuples].filter((it) => headOf(it) === one[0].name)));
    expect([tuplesIn(asked, one, "before"), tuplesIn(asked, one, "after")], label).toEqual(own);
    await asked.close();
  }

  const changed = [...ends[0], ...ends[1]].filter((tuple) => ends[0].has(tuple) !== ends[1].has(tuple));
  for (const tuple of changed.length > 0 ? random.times(2, 2, () => random.pick(changed)) : []) {
    const { roots, nodes } = await problem.explain(tuple);
    expect(nodes[roots[0]], label).toMatchObject({
      text: tuple,
      before: ends[0].has(tuple),
      after: ends[1].has(tuple),
    });
    expect(nodes.map(({ text }) => text).join(), label).not.toMatch(/@|former/);
    if (!options.ordered && !options.reordered && !/choice/.test(label))
      expect(
        nodes.some(({ change }) => change !== undefined),
        `${tuple} ${label}`,
      ).toBe(true);
  }

  const groups = problem.changes.length > 0 ? await groupsOf(problem, seen) : [];
  for (const group of groups.filter(({ length }) => length > 1)) {
    const texts = group.map(formatChange).join();
    const kinds = { type: /\.type/, column: /k: number/, qualifier: /eqrel|choice/, strata: /^(?!.*\.(decl|type))/ };
    for (const [kind, pattern] of Object.entries(kinds)) if (pattern.test(texts)) seen.add(kind);
    if (group.some((change) => "values" in change)) seen.add("input");
  }
  if (changed.length > 0) expect(groups, label).not.toEqual([]);
  const mixed = mixPrograms(program, newProgram);
  // No line stands for one instance of a component's clause.
  const hasLines = mixed.ruleChanges.every(({ text, position }) => text.startsWith(".") || position.column === 1);
  if (groups.length <= MOST_GROUPS && changed.length > 0 && hasLines) {
    // A clause that needs a new declaration goes with it, so an answer tells what undoing some groups comes to.
    const undone = [];
    const results = [];
    for (let mask = 0; mask < 2 ** groups.length; mask++) {
      const drop = groups.filter((_, at) => mask & (1 << at)).flat();
      undone.push((await problem.rollback({}, { drop, method: "ddmin" })).changes);
      const steps = undone[mask].filter((change) => "values" in change);
      const back = steps.map((change) => ({ ...change, op: change.op === "insert" ? "remove" : "insert" }));
      const text = undoing(commit, mixed, (at) => undone[mask].includes(problem.changes[at]));
      results.push(await plainRun(text, applyChanges(newFacts, back), relations));
    }
    const all = [...new Set(results.flatMap((result) => [...result]))];
    const { rules, relations: declared } = mixed.sides.after;
    const filled = new Set(rules.map(({ head }) => declared[head.relation].name));
    for (const [mask, result] of results.entries()) {
      const hasFaults = all.some((tuple) => result.has(tuple) !== ends[1].has(tuple));
      // Without faults, a question about a relation that has lost all its rules is refused.
      const asked = all.filter((tuple) => hasFaults || filled.has(headOf(tuple)));
      const intent = { wanted: [...result], unwanted: asked.filter((tuple) => !result.has(tuple)) };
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
  ["with reordered and removed rules", { reordered: true }, 24],
])("both ends of a commit and every mix of its groups are what plain runs give: %s", async (_, options, count) => {
  const seen = new Set();
  const kinds = options.reordered
    ? ["the moved rule", "the edited rule", "type", "minimum"]
    : ["column", "qualifier", "minimum", ...(options.ordered || options.ord ? [] : ["type", "input", "strata"])];
  const least = seeds(count).length;
  for (const seed of seeds(10 * count)) {
    if (seed <= least || kinds.some((kind) => !seen.has(kind))) await holdToPlainRuns(seed, options, seen);
  }
  for (const kind of kinds) expect(seen).toContain(kind);
});
