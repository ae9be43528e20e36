import { expect, test } from "vitest";
import { InputError, openProblem, saveSnapshot } from "../dist/index.js";
import { folderWith, opened } from "./problems.js";

const HEAD = ".decl leak(x: symbol) .input leak\n";
const RULES = `${HEAD}.decl bad(x: symbol) .output bad\nbad(x) :- leak(x).\n`;
const BASE = { program: { text: RULES }, facts: { leak: [["a"]] } };

async function refusals(problem, intent, questions = ["faults", "rollback", "localize"]) {
  const errors = await Promise.all(questions.map((question) => problem[question](intent).catch((error) => error)));
  for (const error of errors) expect(error).toBeInstanceOf(InputError);
  return [...new Set(errors.map(({ diagnostics }) => diagnostics[0].message))].join("\n");
}

test("no answer is given before there is an update, and an empty update is one", async () => {
  const { problem } = await opened(BASE);
  expect(await refusals(problem, { noNew: ["bad"] }, ["rollback", "localize"])).toMatch(/^no update is given/);
  await problem.amend([]);
  expect(await problem.rollback({ noNew: ["bad"] })).toMatchObject({ status: "minimum", cost: 0 });
});

test("an empty fault list is refused before any fact is read, unless something else is intended", async () => {
  const faults = { text: "// none yet\n", file: "faults.txt" };
  const early = openProblem({ ...BASE, facts: "nowhere", update: [], only: { intent: { faults } } });
  await expect(early).rejects.toThrow(/faults.txt lists no tuple/);
  const { problem } = await opened({ ...BASE, update: [] });
  expect(await refusals(problem, { faults })).toMatch(/^faults.txt lists no tuple/);
  expect((await problem.faults({ faults, unwanted: ["bad(_)"] })).count).toBe(1);
});

test.each([
  ["renamed", RULES.replaceAll("bad", "worse")],
  ["left without rules", `${HEAD}.decl bad(x: symbol) .output bad`],
  ["left with only a subsumption", `${HEAD}.decl bad(x: symbol) .output bad bad(x) <= bad(y) :- x < y.`],
  ["given another signature and no rule", `${HEAD}.decl bad(x: number) .output bad`],
])("a watched relation that is %s gives no pass, and what it has lost is a fault", async (_, text) => {
  const { problem, warnings } = await opened({ ...BASE, newProgram: { text } });
  for (const intent of [{ noNew: ["bad"] }, { unwanted: ['bad("a")'] }, { noNew: ["leak", "bad"] }])
    expect(await refusals(problem, intent)).toMatch(/^the intended output is about bad, which has no rule/);
  expect((await problem.rollback({ noLost: ["bad"] })).faults.count).toBe(1);
  expect(warnings.at(-1)).toMatch(/about bad/);
});

test("a relation that the update brings has nothing to lose, which gets a warning", async () => {
  const { problem, warnings } = await opened({ ...BASE, newProgram: { text: RULES.replaceAll("bad", "worse") } });
  expect((await problem.faults({ noLost: ["worse"] })).count).toBe(0);
  expect(warnings).toEqual([expect.stringMatching(/^worse has no rule.* before the update/)]);
});

test("a relation is filled by an input, a fact, or a rule of any kind", async () => {
  const text = `${RULES}.decl fact, copy(x: symbol) fact("f").
    .decl same, none(x: symbol, y: symbol) eqrel same(x, x) :- leak(x).
    .decl part(x: symbol) magic part(x), copy(x) :- leak(x).
    .decl short(x: symbol) inline short(x) :- leak(x). bad(x) :- short(x).
    .comp C { .decl r(x: symbol) r("c"). } .init c = C`;
  const intent = { noNew: ["leak", "fact", "copy", "same", "short", "c.r"], unwanted: ['part("z")'] };
  const only = { intent, relations: ["none"] };
  const { problem, warnings } = await opened({ ...BASE, program: { text }, update: [], only });
  expect(warnings).toEqual(["none has no rule, fact or .input, so it is always empty"]);
  expect((await problem.faults(intent)).count).toBe(0);
  expect(await refusals(problem, { noNew: ["none"] })).toMatch(/about none/);
});

test.each([
  ["", ["a", "b"]],
  ['.pragma "suppress-warnings" "a"', ["b"]],
  ['.pragma "suppress-warnings" "*"', []],
])("a relation with no rule, fact or input gets a warning, under the pragma %j", async (pragma, names) => {
  const { warnings } = await opened({ ...BASE, program: { text: `${pragma}\n${RULES}.decl a, b(x: number)` } });
  expect(warnings.map((warning) => warning.split(" ")[0])).toEqual(names);
});

test("a problem counts the facts at each end and the changes, also from a snapshot and after an amendment", async () => {
  const at = folderWith({ "old/leak.facts": "a\nb\nc\n", "new/leak.facts": "a\nd\ne\nf\n" });
  const program = { text: `${RULES}leak("in the text").` };
  await saveSnapshot({ program, facts: at("old"), file: at("saved") });
  for (const start of [{ facts: at("old") }, { snapshot: at("saved") }]) {
    const newProgram = { text: `${program.text} bad("z").` };
    const { problem } = await opened({ program, newProgram, newFacts: at("new"), ...start });
    expect(problem.compared).toEqual({ factsBefore: 3, factsAfter: 4, changedFacts: 5, changedRules: 1 });
    await problem.amend({ text: 'insert leak("b")' });
    expect(problem.compared).toEqual({ factsBefore: 3, factsAfter: 5, changedFacts: 4, changedRules: 1 });
  }
});

test("a new input that the question reads must get its facts from somewhere", async () => {
  const at = folderWith({ "old/leak.facts": "", "both/leak.facts": "", "both/more.facts": "m\n" });
  const newProgram = { text: `${RULES}.decl more(x: symbol) .input more bad(x) :- more(x).` };
  const { program } = BASE;
  await saveSnapshot({ program, facts: at("old"), file: at("saved") });
  const bad = async (options) => [...(await opened({ program, newProgram, ...options })).problem.tuples("bad")];
  const [snapshot, update] = [at("saved"), { text: 'insert more("u")' }];
  await expect(bad({ snapshot })).rejects.toThrow(/no facts of the new input more/);
  await expect(bad({ snapshot, update })).rejects.toThrow(/no facts of the new input more/);
  for (const start of [{}, { snapshot }]) {
    await expect(bad({ ...start, facts: at("old") })).rejects.toThrow(/cannot read the facts of more/);
    await expect(bad({ ...start, facts: at("old"), newFacts: at("old") })).rejects.toThrow(/facts of more/);
    expect(await bad({ ...start, facts: at("old"), update })).toEqual([["u"]]);
    expect(await bad({ ...start, facts: at("both") })).toEqual([["m"]]);
    expect(await bad({ ...start, facts: at("old"), newFacts: at("both") })).toEqual([["m"]]);
  }
  await opened({ program, newProgram, snapshot, only: { relations: ["leak"] } });
});
