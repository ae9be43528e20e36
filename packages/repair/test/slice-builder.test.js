import { expect, test } from "vitest";
import { SliceBuilder, solveDdmin, solveExact } from "../src/index.js";

const edge = (...values) => ({ relation: "edge", values });

async function rollBack(builder, check, more = {}) {
  const { status, answers } = await solveExact(
    { verb: "rollback", groups: builder.groups, ...more },
    builder.build(),
    check,
  );
  return [status, ...answers.map((answer) => answer.map((at) => builder.changes[at].atom))];
}

test("costs, negation, recursion and wanted atoms decide the answer", async () => {
  const builder = new SliceBuilder()
    .unwanted("at 2")
    .wanted("at 1")
    .rule("at 2", ["at 1", edge(1, "2"), { not: "closed" }])
    .rule("at 1", ["at 2"])
    .rule("at 1", ["at 0", edge(0, [1])])
    .rule("at 0")
    .insert(edge(0, [1]))
    .insert(edge(1, "2"), 3)
    .remove("closed", 2);
  const check = async (undone) => !undone.includes(0) && undone.length > 0;
  expect(await rollBack(builder, check, { alternatives: 3 })).toEqual(["minimum", ["closed"], [edge(1, "2")]]);
});

test("values that only look alike are different atoms, and an integer is one atom as a number and as a bigint", () => {
  const builder = new SliceBuilder()
    .insert(edge(1))
    .insert(edge("1"))
    .insert(edge([1]))
    .insert("edge(1)");
  expect(builder.build().graph.inputs).toHaveLength(4);
  expect(() => builder.insert(edge([1n]))).toThrow("changed twice");
});

test.each([
  [(it) => it.rule("bad", ["aa"]), '"aa" is neither a change nor the head of a rule'],
  [(it) => it.unwanted(edge(1, "x")), 'edge(1,"x") is neither a change nor the head of a rule'],
  [(it) => it.rule("a"), '"a" is both a change and the head of a rule'],
  [(it) => it.remove("a"), '"a" is changed twice'],
  [(it) => it.rule("bad", "a"), 'the body of a rule for "bad" should be an array'],
  [(it) => it.rule("bad", [7]), "an atom is a string or { relation, values }, not 7"],
  [(it) => it.rule("good", [{ not: "bad" }]).rule("bad", ["good"]), "a cycle passes through a negation"],
  [(it) => it.insert("b", -1), "groups[1].cost"],
])("%s is refused", async (spoil, message) => {
  const builder = new SliceBuilder().insert("a").rule("bad", ["a"]).unwanted("bad");
  await expect((async () => rollBack(spoil(builder), async (undone) => undone.length > 0))()).rejects.toThrow(message);
});

test.each([
  [{ premises: Int32Array.of(14) }, "graph has the premise 14 at place 0, but its 2 nodes allow only 0 to 3"],
  [{ edgeStart: Int32Array.of(0, 1) }, "graph needs 3 numbers in edgeStart"],
  [{ aggregates: undefined }, "graph.aggregates is missing"],
  [{ inputs: [{ node: 0, change: 5, op: "insert" }] }, "the change 5, which is in no group"],
])("a graph with %o is refused", async (fields, message) => {
  const builder = new SliceBuilder().insert("a").rule("bad", ["a"]).unwanted("bad");
  const { graph, goals } = builder.build();
  const slice = { graph: { ...graph, ...fields }, goals };
  await expect(solveExact({ verb: "rollback", groups: builder.groups }, slice, async () => false)).rejects.toThrow(
    message,
  );
});

test("a malformed question is refused before any check", async () => {
  await expect(solveDdmin({ verb: "undo", groups: [] }, undefined)).rejects.toThrow(/verb should be/);
  await expect(solveDdmin({ verb: "rollback" }, undefined)).rejects.toThrow("groups is missing");
});
