import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openProblem, saveSnapshot } from "../../core/dist/index.js";
import { folderWith, opened } from "../../core/test/problems.js";
import { copyWithHeader, withOtherLayout, withOtherLowering } from "./headers.js";

const RULES = "path(x, y) :- edge(x, y).\npath(x, z) :- path(x, y), edge(y, z).\n";
const PROGRAM = `.decl edge(x: symbol, y: symbol)
.input edge
.decl secret(x: symbol)
.input secret
.decl path(x: symbol, y: symbol)
.include "rules.dl"
.decl leak(x: symbol)
.output leak
leak(x) :- path("a", x), secret(x).
`;

async function saved(files = {}) {
  const at = folderWith({
    "p.dl": PROGRAM,
    "rules.dl": RULES,
    "facts/edge.facts": "a\tb\nc\td\n",
    "facts/secret.facts": "d\n",
    "new/edge.facts": "a\tb\nb\tc\nd\te\nc\td\n",
    "new/secret.facts": "d\n",
    ...files,
  });
  const result = await saveSnapshot({ program: at("p.dl"), facts: at("facts"), file: at("snap") });
  return { at, result, options: { program: at("p.dl"), snapshot: at("snap") } };
}

const insert = (...values) => ({ op: "insert", relation: "edge", values });

describe("saving", () => {
  test("tells the tuples and the file's size", async () => {
    const { at, result } = await saved();
    expect(result).toMatchObject({ tuples: 5, bytes: readFileSync(at("snap")).length });
  });

  test("leaves the old file and nothing else when it is aborted while writing", async () => {
    const { at } = await saved();
    const [names, bytes, controller] = [readdirSync(at(".")), readFileSync(at("snap")), new AbortController()];
    const onProgress = ({ phase }) => phase === "write" && controller.abort(new Error("stopped"));
    const options = { program: at("p.dl"), facts: at("new"), file: at("snap"), signal: controller.signal, onProgress };
    await expect(saveSnapshot(options)).rejects.toThrow("stopped");
    expect([readdirSync(at(".")), readFileSync(at("snap"))]).toEqual([names, bytes]);
  });

  test("refuses to replace an input, before any fact is read", async () => {
    const { at } = await saved();
    writeFileSync(at("facts/edge.facts"), "only one column\n");
    for (const file of [at("p.dl"), at("facts/secret.facts")])
      await expect(saveSnapshot({ program: at("p.dl"), facts: at("facts"), file })).rejects.toThrow(/is an input/);
  });
});

describe("the facts", () => {
  test("need not be there, for new facts, an answer and the repaired facts", async () => {
    const { at, options } = await saved();
    rmSync(at("facts"), { recursive: true });
    const { problem, warnings } = await opened({ ...options, newFacts: at("new") });
    expect(problem.changes).toEqual([insert("b", "c"), insert("d", "e")]);
    const answer = await problem.rollback({ noNew: ["leak"] });
    expect(answer.changes).toEqual([insert("b", "c")]);
    await problem.writeFacts(answer, at("out"));
    expect(readFileSync(at("out/edge.facts"), "utf8").trim().split("\n").sort()).toEqual(["a\tb", "c\td", "d\te"]);
    expect(readFileSync(at("out/secret.facts"), "utf8")).toBe("d\n");
    await expect(problem.writeUpdate(answer, options.snapshot)).rejects.toThrow(/is an input/);
    expect(warnings).toEqual([]);
  });

  test("are all there to amend and write, though `only` does not need them", async () => {
    const { at, options } = await saved();
    const { problem } = await opened({ ...options, only: { relations: ["path"] } });
    await problem.amend([{ op: "insert", relation: "secret", values: ["b"] }]);
    await problem.writeFacts({ verb: "rollback", changes: [] }, at("out"));
    expect(readFileSync(at("out/secret.facts"), "utf8")).toBe("d\nb\n");
  });

  test("are not parsed again from a file that has the same digest", async () => {
    const { at, options } = await saved();
    const [old, current] = [at("facts/secret.facts"), at("new/secret.facts")];
    for (const path of [old, current]) writeFileSync(path, Buffer.from("d\xe9\n", "latin1"));
    await saveSnapshot({ ...options, facts: at("facts"), file: at("snap"), encoding: "latin1" });
    // Without the encoding, parsing that file would fail.
    expect((await opened({ ...options, newFacts: at("new") })).problem.changes).toHaveLength(2);
  });

  test("make it stale if a file has changed, even to the same size, or is gone", async () => {
    const { at, options } = await saved();
    await opened({ ...options, facts: at("facts") });
    writeFileSync(at("facts/secret.facts"), "e\n");
    const stale = () => openProblem({ ...options, facts: at("facts") });
    await expect(stale()).rejects.toThrow(`is stale: ${at("facts/secret.facts")} has changed`);
    rmSync(at("facts/secret.facts"));
    await expect(stale()).rejects.toThrow(/stale: .*secret.facts.* is missing/);
  });

  test("are compared by their tuples where they are, or were, in memory", async () => {
    const { at, options } = await saved();
    const facts = {
      edge: [
        ["c", "d"],
        ["a", "b"],
      ],
      secret: [["d"]],
    };
    await opened({ ...options, facts });
    await expect(openProblem({ ...options, facts: { ...facts, secret: [] } })).rejects.toThrow(/facts of secret/);
    await saveSnapshot({ program: at("p.dl"), facts, file: at("snap") });
    await opened({ ...options, facts: at("facts") });
    await expect(openProblem({ ...options, facts: at("new") })).rejects.toThrow(/stale: the facts of edge/);
  });
});

describe("the program", () => {
  const relaid = `/* moved */ ${PROGRAM.replaceAll(", ", " ,\n\t").replace("leak(x) :-", "leak(x) // why\r\n:-")}`;

  test("may move, and change its comments, layout, variables and order of rules", async () => {
    const { options } = await saved();
    const rules = "path(a, c) :- path(a, b), edge(b, c). path(a, b) :- edge(a, b).";
    const program = folderWith({ "q.dl": relaid, "rules.dl": rules })("q.dl");
    const { problem, warnings } = await opened({ ...options, program });
    expect([problem.tuples("path").count, warnings]).toEqual([2, []]);
  });

  test("makes it stale if a rule changes, in an included file too", async () => {
    const { at, options } = await saved();
    writeFileSync(at("rules.dl"), RULES.replace("edge(y, z)", "edge(z, y)"));
    await expect(openProblem(options)).rejects.toThrow(/is stale: .*p\.dl.* is not the program/);
  });

  test("is known by its tokens when another release has lowered it, and is evaluated again with a warning", async () => {
    const { at } = await saved();
    const snapshot = copyWithHeader(at("snap"), at("other"), withOtherLowering);
    const program = folderWith({ "q.dl": relaid, "rules.dl": RULES })("q.dl");
    const { problem, warnings } = await opened({ program, snapshot });
    expect(problem.tuples("path").count).toBe(2);
    expect(warnings).toEqual([expect.stringMatching(/^path and 1 more relations are evaluated afresh/)]);
  });

  test("keeps its strata under a change of a rule, and only checks each call of the functor", async () => {
    const text = ".functor twice(x: number): number\n.decl n(x: number)\n.input n\n.decl d(x: number)\n";
    const program = { text: `${text}d(@twice(x)) :- n(x).\nd(x + 1) :- d(x), x < 3.\n` };
    const newProgram = { text: program.text.replace("x < 3", "x < 5") };
    const [snapshot, calls] = [folderWith()("snap"), []];
    const functors = { twice: (x) => calls.push(x) && 2 * x };
    await saveSnapshot({ program, facts: { n: [[1]] }, functors, file: snapshot });
    calls.length = 0;
    const same = await opened({
      program,
      newProgram: { text: `${program.text}.decl e(x: number)` },
      snapshot,
      functors,
    });
    expect([calls, same.problem.tuples("d").count]).toEqual([[1], 2]);
    expect(same.warnings.join()).not.toContain("afresh");
    const { problem, warnings } = await opened({ program, newProgram, snapshot, functors });
    expect([[...problem.tuples("d")].flat(), warnings]).toEqual([[2, 3, 4, 5], []]);
  });

  test("is evaluated afresh, with a warning, where a new rule makes a recursion", async () => {
    const { at, options } = await saved({ "q.dl": `${PROGRAM}leak(y) :- leak(x), edge(x, y).\n` });
    const { problem, warnings } = await opened({ ...options, newProgram: at("q.dl"), newFacts: at("new") });
    expect([...problem.tuples("leak")]).toEqual([["d"], ["e"]]);
    expect(warnings).toEqual([expect.stringMatching(/^leak is evaluated afresh .* the new program/)]);
  });

  test("may gain an input, whose facts come with the new ones", async () => {
    const q = `${PROGRAM}.decl told(x: symbol)\n.input told\nleak(x) :- told(x).\n`;
    const { at, options } = await saved({ "q.dl": q, "new/told.facts": "t\n" });
    const { problem } = await opened({ ...options, newProgram: at("q.dl"), newFacts: at("new") });
    expect([...problem.tuples("leak")]).toEqual([["d"], ["t"]]);
  });
});

test.each([
  ["with", () => {}],
  ["without", withOtherLayout],
])("tables of many pieces open %s their hash tables, and grow on", async (_, change) => {
  const text = `.decl e(x: number, y: number)\n.input e\n.decl p(x: number, y: number, name: symbol)
    p(x, y, to_string(x * y)) :- e(x, y).\np(x, z, to_string(x * z)) :- p(x, y, _), e(y, z).`;
  const chain = (from, to) => Array.from({ length: to - from }, (_, at) => [from + at, from + at + 1]);
  const at = folderWith();
  await saveSnapshot({ program: { text }, facts: { e: chain(0, 800) }, file: at("snap") });
  const snapshot = copyWithHeader(at("snap"), at("copy"), change);
  const { problem } = await opened({ program: { text }, snapshot, newFacts: { e: chain(1, 1100) } });
  expect(["before", "after"].map((state) => problem.tuples("p", state).count)).toEqual([801 * 400, 550 * 1099]);
  expect([...problem.tuples("p(7, 1100, _)")]).toEqual([[7, 1100, "7700"]]);
});
