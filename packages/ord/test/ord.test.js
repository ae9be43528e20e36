import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Engine } from "@backout/evaluator";
import { Provenance } from "@backout/provenance";
import { expect, onTestFinished, test, vi } from "vitest";
import { formatChange, openProblem } from "../../core/dist/index.js";
import { outputsIn, plainRun, scratchPaths, writeFolder } from "../../core/test/plain-runs.js";

const LEADER = `.decl site(x: symbol) .input site
.decl leader(x: symbol) .output leader
leader(x) :- n = min ord(y) : site(y), site(x), ord(x) = n.`;

const rows = (symbols) => symbols.split(" ").map((symbol) => [symbol]);
const sites = (symbols) => ({ site: rows(symbols) });

async function open(text, facts, newFacts, options) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  const problem = await openProblem({ program: { text }, facts, newFacts, onWarning, ...options });
  onTestFinished(() => problem.close());
  return { problem, warnings };
}

test("a new first row becomes the least, unless ord is to be stable", async () => {
  const { problem, warnings } = await open(LEADER, sites("m"), sites("z m"));
  expect([...problem.tuples("leader")]).toEqual([["z"]]);
  expect(await problem.rollback({ noNew: ["leader"] })).toMatchObject({ status: "minimum", cost: 1, notes: [] });
  expect(warnings).toEqual([]);
  const stable = await open(LEADER, sites("m"), sites("z m"), { ord: "stable" });
  expect([...stable.problem.tuples("leader")]).toEqual([["m"]]);
});

test("a row that is rolled back returns to its place, and so gets its number back", async () => {
  const { problem } = await open(LEADER, sites("a b m"), sites("m z"));
  const answer = await problem.rollback({ noLost: ["leader"] });
  expect([answer.status, answer.changes.map(formatChange)]).toEqual(["minimum", ['remove site("a")']]);
  const folder = scratchPaths()();
  await problem.writeFacts(answer, folder);
  expect(readFileSync(join(folder, "site.facts"), "utf8")).toBe("a\nm\nz\n");
});

test("rows that only change places give a fault that no change accounts for", async () => {
  const { problem } = await open(LEADER, sites("a b"), sites("b a"));
  const answer = await problem.rollback({ noNew: ["leader"] });
  expect([answer.status, answer.faults.count]).toEqual(["impossible", 1]);
  expect(answer.notes.join()).toContain("--ord stable");
});

const upTo = (count) => Array.from({ length: count }, (_, at) => [at]);

test("changes that only move a symbol forward are found, where the numbering after the update hides them", async () => {
  const text = `${LEADER}
    .decl alias, asset, zone, known(x: symbol) .decl port, exposed(p: number)
    .input alias, asset, zone, port .output known, exposed
    known(x) :- alias(x) ; asset(x).
    exposed(p) :- port(p), leader(x), zone(x).`;
  const facts = { ...sites("inner outer"), zone: rows("outer"), alias: [], asset: [], port: [] };
  const { problem } = await open(text, facts, { ...facts, alias: rows("outer"), asset: rows("outer"), port: upTo(60) });
  const { status, changes } = await problem.rollback({ noNew: ["exposed"] });
  expect([status, changes.map(formatChange)]).toEqual(["minimum", ['insert alias("outer")', 'insert asset("outer")']]);
});

test("symbols that move behind a group's certain least one cost neither a trial nor the proof", async () => {
  const text = `${LEADER}\n.decl late, bad(x: symbol) .input late .output bad\nbad(x) :- leader(_), late(x).`;
  const update = vi.spyOn(Engine.prototype, "update");
  onTestFinished(() => update.mockRestore());
  const others = upTo(30).map(([at]) => [`s${at}`]);
  const newFacts = { site: [["m"], ...others], late: rows("p q r s t u") };
  const { problem } = await open(text, { ...sites("m"), late: [] }, newFacts);
  update.mockClear();
  const { status, groups, notes } = await problem.rollback({ noNew: ["bad"] });
  const accounts = groups.map(({ accountsFor }) => accountsFor.faults.map(({ tuple }) => tuple).join());
  expect([status, notes, accounts]).toEqual(["minimum", [], [..."pqrstu"].map((x) => `bad("${x}")`)]);
  expect(update.mock.calls.length).toBeLessThan(6);
});

test("where any change can renumber and the cheaper parts are too many, the answer is only verified", async () => {
  const text = `.decl port, exposed(p: number) .input port .output exposed
    .decl name(s: symbol) name(to_string(p)) :- port(p).
    exposed(p) :- port(p), name(s), ord(s) >= 0.`;
  const { problem } = await open(text, { port: [] }, { port: upTo(60) });
  const { status, cost, lowerBound, notes } = await problem.rollback({ noNew: ["exposed"] });
  expect([status, cost, notes]).toEqual(["verified", 60, [expect.stringContaining("No minimum is proven")]]);
  expect(lowerBound).toBeLessThan(4);
});

test("a program that hashes by ord is told of --ord stable when an update shifts the numbers", async () => {
  const text = ".decl site(x: symbol) .input site .decl odd(x: symbol) .output odd\nodd(x) :- site(x), ord(x) % 2 = 1.";
  const shifted = await open(text, sites("a b c"), sites("z a b c"));
  expect([...shifted.problem.tuples("odd")]).toEqual([["a"], ["c"]]);
  expect(shifted.warnings).toMatchObject([{ position: { line: 2 }, mend: expect.stringContaining("--ord stable") }]);
  expect((await open(text, sites("a b c"), sites("a b c z"))).warnings).toEqual([]);
});

test("a proof ends at the numbering where nothing else has changed", async () => {
  const { problem } = await open(LEADER, sites("a b"), sites("b a"));
  const { nodes } = await problem.explain('leader("b")');
  expect(nodes.filter(({ kind, before, after }) => kind === "constraint" && before !== after)).toMatchObject([
    { text: "ord numbers values as the facts after the update do", after: true },
  ]);
  expect(nodes.map(({ text }) => text)).toContain('ord("b") = 0');
});

test("an amended update is numbered as its written facts", async () => {
  const text = `${LEADER}\n.decl early(x: symbol) .input early .output early`;
  const { problem } = await open(text, { ...sites("m z"), early: [] });
  await problem.amend({ text: 'insert early("z")' });
  expect([...problem.tuples("leader")]).toEqual([["z"]]);
  await problem.amend({ text: 'remove early("z")\ninsert early("y")' });
  expect([...problem.tuples("leader")]).toEqual([["m"]]);
});

test("each of two files of one input is read in the order of its own fields", async () => {
  const text = `.decl pair(x: symbol, y: symbol) .input pair .input pair(filename="turned.facts", columns="1:0")
    .decl number_of(x: symbol, n: number) .output number_of number_of(x, ord(x)) :- pair(x, _).`;
  const path = scratchPaths();
  const facts = writeFolder(path(), { pair: [["a", "b"]], turned: [["c", "d"]] });
  const newFacts = writeFolder(path(), { pair: [["e", "f"]], turned: [["c", "d"]] });
  const { problem } = await open(text, facts, newFacts);
  expect(outputsIn(problem, "before")).toEqual(new Set(['number_of("a", 0)', 'number_of("d", 3)']));
  expect(outputsIn(problem, "after")).toEqual(await plainRun(text, newFacts));
});

test("a row that looks like a header does not lead a written file, and is numbered where it stands", async () => {
  const text = `.decl pair(x: symbol, y: symbol) .input pair
    .decl number_of(x: symbol, n: number) .output number_of number_of(x, ord(x)) :- pair(x, _).`;
  const path = scratchPaths();
  const facts = writeFolder(path(), { pair: ["a b", "x y", "c d"].map((it) => it.split(" ")) });
  const { problem } = await open(text, facts, undefined, { update: { text: 'remove pair("a", "b")' } });
  expect(outputsIn(problem, "after")).toEqual(new Set(['number_of("c", 0)', 'number_of("x", 2)']));
});

test("workers read the numbering too", async () => {
  const { slice } = Provenance.prototype;
  let batches = 0;
  const spy = vi.spyOn(Provenance.prototype, "slice").mockImplementation(async function (...given) {
    this.leastShared = 1;
    const expand = vi.spyOn(this.expanders, "expand");
    const sliced = await slice.apply(this, given);
    batches += expand.mock.calls.length;
    expand.mockRestore();
    return sliced;
  });
  onTestFinished(() => spy.mockRestore());
  const text = `.decl pair(x: symbol, y: symbol) .input pair .decl up(x: symbol, y: symbol) .output up
    up(x, y) :- pair(x, y), ord(x) < ord(y).`;
  const [old, added] = [
    [["a", "b"]],
    [
      ["b", "a"],
      ["b", "c"],
    ],
  ];
  const { problem } = await open(text, { pair: old }, { pair: [added[0], ...old, added[1]] }, { threads: 2 });
  const answer = await problem.rollback({ noNew: ["up"] });
  expect([answer.status, answer.cost, batches > 0]).toEqual(["minimum", 2, true]);
});
