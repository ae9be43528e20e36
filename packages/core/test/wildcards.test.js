import { expect, test } from "vitest";
import { formatChange } from "../dist/index.js";
import { opened } from "./problems.js";

const text = `.type Place = [file: symbol, line: number]
  .type Kind = Leak {at: Place} | Race {at: Place} | Other {}
  .type List = [head: number, tail: List]
  .decl use(at: Place) .input use
  .decl alarm(kind: Kind, level: number) .decl list(items: List)
  alarm($Leak(at), 1) :- use(at), at = [_, line], line < 10.
  alarm($Race(at), 2) :- use(at), at = [_, line], line >= 10.
  alarm($Other(), 1). alarm($Leak(nil), 1).
  list([line, [7, nil]]) :- use([_, line]).`;
const update = { text: '+use(["a", 1]) +use(["a", 2]) +use(["a", 10]) +use(["b", 1]) -use(["c", 11]) -use(["c", 3])' };
const facts = { use: [[["c", 11]], [["c", 3]]] };

async function open(more) {
  return (await opened({ program: { text }, facts, update, ...more })).problem;
}

test("a wildcard inside a record or a branch matches any value there, and nil is no record", async () => {
  const problem = await open();
  const counts = {
    "alarm($Leak(_), _)": 4,
    "alarm($Leak([_, _]), _)": 3,
    'alarm($Leak([ "a", _ ]), 1)': 2,
    'alarm($Leak(["a", _]), 2)': 0,
    "alarm($Race(_), _)": 1,
    "alarm($Leak([_, 1]), _)": 2,
    "list([_, [_, nil]])": 3,
    "list([_, [_, [_, _]]])": 0,
  };
  for (const [pattern, count] of Object.entries(counts)) expect(problem.tuples(pattern).count, pattern).toBe(count);
  await problem.amend({ text: '+use(["a", 4])' });
  expect(problem.tuples('alarm($Leak(["a", _]), 1)').count).toBe(3);
});

test.each([
  ["exact", []],
  ["ddmin", []],
  ["exact", ["*"]],
])("such a fault is rolled back by %s, with magic sets for %j", async (method, magicTransform) => {
  const faults = { text: 'existing alarm($Leak(["a", _]), _)\nmissing alarm($Race(["c", _]), _)' };
  const problem = await open({ magicTransform, only: { intent: { faults } } });
  const answer = await problem.rollback({ faults }, { method });
  expect(answer.changes.map(formatChange)).toEqual([
    'insert use(["a", 1])',
    'insert use(["a", 2])',
    'remove use(["c", 11])',
  ]);
  expect(answer.faults.faults.at(-1).tuple).toBe('alarm($Race(["c", _]), _)');
});

test("two wanted patterns that differ only inside a record are two faults", async () => {
  const wanted = ['alarm($Race(["c", _]), _)', 'alarm($Leak(["c", _]), _)'];
  expect((await (await open()).rollback({ wanted })).cost).toBe(2);
});

test("it selects changes and tuples to explain, and is refused in an update", async () => {
  const problem = await open();
  const { changes } = await problem.rollback({}, { drop: ["use([_, 1])", '-use(["c", _])'] });
  expect(changes.map(({ values }) => String(values))).toEqual(["a,1", "b,1", "c,11", "c,3"]);
  expect((await problem.explain('alarm($Leak(["a", _]), _)')).roots).toHaveLength(2);
  await expect(problem.amend({ text: '+use(["a", _])' })).rejects.toThrow("a wildcard is not allowed here");
});
