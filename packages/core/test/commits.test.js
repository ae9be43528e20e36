import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatChange, openProblem, saveSnapshot } from "@backout/core";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";

const root = mkdtempSync(join(tmpdir(), "backout-commits-"));
afterAll(() => rmSync(root, { recursive: true }));

function folderOf(files = {}) {
  const folder = mkdtempSync(join(root, "facts-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

/** With `isSaved`, the state before comes from a snapshot. */
async function commit(before, after, options, isSaved = false) {
  const program = { text: before };
  const snapshot = isSaved ? join(folderOf(), "state") : undefined;
  if (isSaved) await saveSnapshot({ program, facts: options.facts, file: snapshot });
  const problem = await openProblem({ program, newProgram: { text: after }, snapshot, threads: 0, ...options });
  onTestFinished(() => problem.close());
  return problem;
}

const differences = (problem, names) =>
  problem.diff(names).map(({ relation, removed, inserted }) => [relation, [...removed], [...inserted]]);

describe.each([
  ["evaluated", false],
  ["from a snapshot", true],
])("%s", (_, isSaved) => {
  const LIVE = '.decl live(f: symbol) .output live live("main").';
  const OLD = `.decl call(f: symbol, g: symbol) .input call ${LIVE} live(g) :- live(f), call(f, g).`;
  const NEW = `.decl call(f: symbol, g: symbol, line: number) .input call ${LIVE}
    live(g) :- live(f), call(f, g, _). live("extra").`;
  const widened = () => ({
    facts: folderOf({ "call.facts": "main\ta\nmain\tb\n" }),
    newFacts: folderOf({ "call.facts": "main\ta\t7\n" }),
  });

  test("an input's new column is one group with its facts, and the rest is single", async () => {
    const problem = await commit(OLD, NEW, widened(), isSaved);
    expect(differences(problem, ["call", "live"])).toEqual([
      [
        "call",
        [
          ["main", "a"],
          ["main", "b"],
        ],
        [["main", "a", 7]],
      ],
      ["live", [["b"]], [["extra"]]],
    ]);
    const single = await problem.rollback({ noNew: ["live"] });
    expect([single.status, single.changes.map(formatChange)]).toEqual(["minimum", ['insert live("extra").']]);
    for (const intent of [{ noLost: ["live"] }, { noLost: ["call"] }, { wanted: ['call("main", "a")'] }]) {
      const { status, cost, groups } = await problem.rollback(intent);
      expect([status, cost, groups[0].label, groups[0].changes.length]).toEqual([
        "minimum",
        1,
        "the declaration of call",
        7,
      ]);
    }
    const kept = await problem.rollback({ noLost: ["live"] }, { keep: [".decl call(f: symbol, g: symbol)"] });
    expect(kept.status).toBe("impossible");
  });

  test("the facts are written as the program that remains reads them", async () => {
    const problem = await commit(OLD, NEW, widened(), isSaved);
    const written = async (intent) => {
      const folder = folderOf();
      await problem.writeFacts(await problem.rollback(intent), folder);
      return readFileSync(join(folder, "call.facts"), "utf8");
    };
    expect(await written({ noLost: ["live"] })).toBe("main\ta\nmain\tb\n");
    expect(await written({ noNew: ["live"] })).toBe("main\ta\t7\n");
  });

  test("with other .input options, only the facts that differ are changes", async () => {
    const facts = folderOf({ "call.facts": "main\ta\n", "calls.csv": "main,a\nmain,b\n" });
    const moved = OLD.replace(".input call", '.input call(filename="calls.csv", delimiter=",")');
    const problem = await commit(OLD, moved, { facts }, isSaved);
    expect(problem.changes.map(formatChange)).toEqual(['insert call("main", "b")']);
    const update = { text: 'remove call("main", "b")\ninsert call("a", "c")' };
    const updated = await commit(OLD, moved, { facts, update }, isSaved);
    expect(differences(updated)).toEqual([["live", [], [["c"]]]]);
  });

  test("a type's new base reads the same files again, and a fault that fits both is one of both", async () => {
    const text = (base) =>
      `.type Id <: ${base} .decl id(x: Id) .input id .decl out(x: Id) .output out out(x) :- id(x).`;
    const problem = await commit(text("number"), text("symbol"), { facts: folderOf({ "id.facts": "1\n" }) }, isSaved);
    expect(differences(problem)).toEqual([["out", [[1]], [["1"]]]]);
    expect((await problem.rollback({ wanted: ["out(1)"] })).groups[0].label).toBe("the declaration of Id");
    expect((await problem.rollback({ unwanted: ["out(_)"] })).status).toBe("impossible");
  });

  test("a wanted tuple that fits both signatures is the old relation's if only that has it", async () => {
    const text = (base, fact) => `.decl out(x: number, y: ${base}) .output out ${fact}`;
    const problem = await commit(text("number", "out(1, 1)."), text("symbol", 'out(2, "a").'), { facts: {} }, isSaved);
    expect(await problem.rollback({ wanted: ["out(1, _)"] })).toMatchObject({ status: "minimum", cost: 1 });
  });

  test("a new choice domain is a change of its own, at which the proof of a lost tuple ends", async () => {
    const text = (qualifier) => `.decl e(x: number, y: number) .input e
      .decl next(x: number, y: number) ${qualifier} .output next next(x, y) :- e(x, y).`;
    const facts = {
      e: [
        [1, 2],
        [1, 3],
      ],
    };
    const problem = await commit(text(""), `${text("choice-domain x")} next(5, 5).`, { facts }, isSaved);
    expect(differences(problem)).toEqual([["next", [[1, 3]], [[5, 5]]]]);
    expect((await problem.rollback({ noLost: ["next"] })).changes.map(formatChange)).toEqual([
      "remove .decl next(x: number, y: number)",
      "insert .decl next(x: number, y: number) choice-domain x",
    ]);
    const { nodes } = await problem.explain("next(1, 3)");
    expect(nodes.filter(({ change }) => change !== undefined).map(({ text }) => text)).toEqual([
      ".decl next(x: number, y: number)",
    ]);
  });
});

test("a new rule that reads a new column goes with it, and can also go alone", async () => {
  const rest = ".decl out(x: number) .output out";
  const problem = await commit(
    `.decl r(x: number) ${rest} r(1). out(x) :- r(x).`,
    `.decl r(x: number, y: number) ${rest} r(2, 3). out(x) :- r(x, _). out(y) :- r(_, y), y > 0.`,
    { facts: {} },
  );
  const added = "insert out(y) :- r(_, y), y > 0.";
  const alone = await problem.rollback({ wanted: ["out(2)"], unwanted: ["out(3)"] });
  expect([alone.status, alone.changes.map(formatChange)]).toEqual(["minimum", [added]]);
  const whole = await problem.rollback({ noLost: ["out"] });
  expect([whole.cost, whole.changes]).toEqual([1, problem.changes]);
  expect((await problem.rollback({ noLost: ["out"] }, { keep: [added] })).status).toBe("impossible");
  const cause = await problem.localize({ unwanted: ["out(3)"] });
  expect([cause.cost, cause.changes]).toEqual([1, problem.changes]);
});

test("ord numbers each side's symbols as that side reads them", async () => {
  const text = (declaration, atom) =>
    `${declaration} .decl first(s: symbol) .output first first(a) :- ${atom}, ord(a) < ord(b). first(b) :- ${atom}, ord(b) < ord(a).`;
  const two = ".decl e(a: symbol, b: symbol)";
  const facts = folderOf({ "e.facts": "x\ty\n" });
  const swapped = await commit(text(`${two} .input e(columns="1:0")`, "e(a, b)"), text(`${two} .input e`, "e(a, b)"), {
    facts,
  });
  expect(["before", "after"].map((state) => [...swapped.tuples("first", state)])).toEqual([[["x"]], [["x"]]]);
  const widened = await commit(
    text(`${two} .input e`, "e(a, b)"),
    text(".decl e(k: symbol, a: symbol, b: symbol) .input e", "e(_, a, b)"),
    { facts, newFacts: folderOf({ "e.facts": "y\tx\ty\n" }) },
  );
  expect(differences(widened)).toEqual([["first", [["x"]], [["y"]]]]);
});

test("each side calls a functor by its own signature", async () => {
  const text = (types, call) => `.functor f(${types}): number .decl out(x: number) .output out out(@f(${call})).`;
  const functors = { f: (a, b = 0) => a + b };
  const problem = await commit(text("number", "1"), text("number, number", "1, 2"), { facts: {}, functors });
  expect(differences(problem)).toEqual([["out", [[1]], [[3]]]]);
});

test("rules of a choice that change places are changed rules", async () => {
  const text = (rules) => `.decl r(x: number, y: number) choice-domain x .output r ${rules}`;
  const problem = await commit(text("r(1, 1). r(1, 2)."), text("r(1, 2). r(1, 1)."), { facts: {} });
  expect(differences(problem)).toEqual([["r", [[1, 1]], [[1, 2]]]]);
});
