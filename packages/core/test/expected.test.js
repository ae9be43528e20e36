import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { formatChange, openProblem, runProgram } from "../dist/index.js";
import { keyOf, randomProblem } from "./brute-force.js";
import { folderWith, opened } from "./problems.js";

const bitsIn = (mask) => mask.toString(2).replaceAll("0", "").length;
const relationOf = (tuple) => tuple.slice(0, tuple.indexOf("("));

test("a rollback to the outputs of some part of the update is the smallest that gives them", async () => {
  const statuses = new Set();
  for (const seed of seeds(40)) {
    const truth = randomProblem(seed, 5);
    if (truth === undefined) continue;
    const { random, results, all, derived, changes, label } = truth;
    const names = derived.map(({ name }) => name).filter((_, at) => at === 0 || random.chance(0.7));
    const within = (result) => [...result].filter((tuple) => names.includes(relationOf(tuple))).sort();
    // Now and then a tuple is taken away, which may leave no answer.
    const expected = within(random.pick(results)).slice(random.chance(0.2) ? 1 : 0);
    const lineOf = (tuple) => `${tuple.slice(tuple.indexOf("(") + 1, -1).replaceAll(", ", "\t") || "()"}\n`;
    const textOf = (name) => expected.flatMap((tuple) => (relationOf(tuple) === name ? lineOf(tuple) : [])).join("");
    const intent = { expect: folderWith(Object.fromEntries(names.map((name) => [`${name}.csv`, textOf(name)])))("") };
    const only = random.chance(0.5) ? { intent } : undefined;
    const problem = await openProblem({
      program: { text: truth.text },
      facts: truth.facts,
      update: changes,
      wordSize: 32,
      only,
    });

    const wrongIn = (result) =>
      [...new Set([...expected, ...within(result)])].filter((it) => expected.includes(it) !== result.has(it));
    const faults = wrongIn(results[all]);
    expect((await problem.allFaults(intent)).map(({ tuple }) => tuple).sort(), label).toEqual(faults.sort());
    const isAnswer = {
      rollback: (mask) => wrongIn(results[all ^ mask]).length === 0,
      localize: (mask) => faults.every((tuple) => wrongIn(results[mask]).includes(tuple)),
    };
    for (const verb of ["rollback", "localize"]) {
      const costs = [...results.keys()].filter(isAnswer[verb]).map(bitsIn);
      const answer = await problem[verb](intent);
      const mask = answer.changes.reduce((sum, change) => sum | (1 << changes.map(keyOf).indexOf(keyOf(change))), 0);
      statuses.add(answer.status);
      expect([answer.status, answer.cost], label).toEqual(
        costs.length > 0 ? ["minimum", Math.min(...costs)] : ["impossible", 0],
      );
      expect(isAnswer[verb](mask), label).toBe(costs.length > 0);
    }
    await problem.close();
  }
  expect(statuses).toEqual(new Set(["minimum", "impossible"]));
});

const BASE = ".type P = [s: symbol, n: number]  .decl e(s: symbol, n: number)  .input e\n";
const ROWS = [
  ["plain", 1],
  ["a, b]", 2],
  ["tab\there", 3],
  ["two\nlines", 4],
  [' "quoted" ', 5],
];

test.each([
  "",
  '(delimiter=",", rfc4180=true, headers=true)',
  '(filename="sub.tsv", delimiter=";")',
  "(compress=true)",
  "(IO=jsonfile)",
  '(IO=sqlite, dbname="out.db")',
])("what a run writes by .output r%s is what is expected of it", async (options) => {
  const [columns, head] = options.includes("sqlite") ? ["", ""] : [", p: P", ", [s, n]"];
  const text = `${BASE}.decl r(s: symbol, f: float${columns})  .output r${options}  r(s, to_float(n) / 10${head}) :- e(s, n).`;
  const [program, facts, folder] = [{ text }, { e: ROWS }, folderWith()("")];
  await runProgram({ program, facts, outputDir: folder });
  const update = { text: 'remove e("a, b]", 2)  insert e("new", 6)' };
  const { problem, warnings } = await opened({ program, facts, update });
  const answer = await problem.rollback({ expect: folder });
  expect(answer.faults.faults.map(({ kind, wasWrongBefore }) => [kind, wasWrongBefore])).toEqual([
    ["existing", false],
    ["missing", false],
  ]);
  expect([answer.status, answer.cost, warnings]).toEqual(["minimum", 2, []]);
});

const COPY = { program: { text: `${BASE}.decl r(s: symbol, n: number)  .output r  r(s, n) :- e(s, n).` }, update: [] };
const FACTS = { e: [ROWS[0], ["thé", 2]] };

test.each([
  ["in another order, and repeated", "thé\t2\nplain\t1\nplain\t1\n"],
  ["with a byte-order mark, CRLF and no last line end", "\ufeffplain\t1\r\nthé\t2"],
  ["in UTF-16", Buffer.from("\ufeffplain\t1\nthé\t2\n", "utf16le")],
  ["with blank lines", "plain\t1\n\nthé\t2\n\n"],
  ["compressed", gzipSync("plain\t1\nthé\t2\n")],
])("a file %s is equal", async (_, content) => {
  const { problem } = await opened({ ...COPY, facts: FACTS });
  expect((await problem.faults({ expect: folderWith({ "r.csv": content })("") })).count).toBe(0);
});

test.each([
  [{ "r.csv": "plain\t1\tmore\n" }, "r.csv:1: error: the line has 3 fields, but r takes 2 values"],
  [{ "r.csv": "plain\t1\nthé\ttwo\n" }, "r.csv:2: error: field 2 (n)"],
  [{ "r.csv": "plain,1\n" }, 'add delimiter="," to the .output directive'],
  [{ "R.csv": "" }, /no relation has a file in .*Did you mean r\.csv\?/s],
  [{}, "no relation has a file in"],
])("the folder %j is refused", async (files, message) => {
  const { problem } = await opened({ ...COPY, facts: FACTS });
  await expect(problem.faults({ expect: folderWith(files)("") })).rejects.toThrow(message);
});

test("a file is read at each question, and one of no relation gets a warning", async () => {
  const at = folderWith({ "r.csv": "", "e.csv": "plain\t1\nthé\t2\n", "gone.csv": "1\n", "e.facts": "other\t9\n" });
  const { problem, warnings } = await opened({ ...COPY, facts: FACTS });
  expect((await problem.faults({ expect: at("") })).count).toBe(2);
  expect(warnings).toEqual([`${at("gone.csv")} is the output of no relation, and is not compared`]);
  writeFileSync(at("r.csv"), "plain\t1\n");
  expect((await problem.faults({ expect: at("") })).faults).toEqual([
    { kind: "existing", tuple: 'r("thé", 2)', wasWrongBefore: true },
  ]);
});

test.each([
  ["plain\nthé\n", 1],
  ["plain\t1\nthé\t2\n", 0],
])("where a relation gets a column, the file %j is of the signature that it fits", async (content, cost) => {
  const program = { text: `${BASE}.decl r(s: symbol)  .output r  r(s) :- e(s, _).` };
  const { problem } = await opened({ program, newProgram: COPY.program, facts: FACTS });
  const answer = await problem.rollback({ expect: folderWith({ "r.csv": content })("") });
  expect([answer.status, answer.cost], answer.changes.map(formatChange).join()).toEqual(["minimum", cost]);
});
