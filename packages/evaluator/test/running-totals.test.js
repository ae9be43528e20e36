import { applyChanges, evaluateNaively, randomSource, seeds } from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { RunningTotals } from "../src/aggregates/running-totals.js";
import { THRESHOLDS } from "../src/thresholds.js";
import { evaluated, insert, remove, sorted } from "./world.js";

const programWith = (aggregate) => `
  .decl at(k: number, z: number) .input at
  .decl odd(z: number) .input odd
  .decl out(k: number, x: number, n: number)
  out(k, x, n) :- at(k, x), n = ${aggregate}.`;

const SPANS = [
  "count : { at(k, z), z < x }",
  "count : { at(_, z), x <= z }",
  "sum z : { at(k, z), z <= x, z > x - 5 }",
  "sum z * 700000000 : { at(_, z), z >= x, x != 2 }",
  "sum j : { at(j, z), !odd(z), z + j < x * 2 }",
  "count : { odd(z), at(k + 1, z), z > x }",
  "count : { at(k, z), as(z, unsigned) < as(x, unsigned) }",
  "count : { at(k, z), to_float(z) * to_float(z) <= to_float(x) }",
];

/** Each part would be all of the relation, or more, or a member that no group has would divide by zero. */
const NO_SPANS = [
  "count : { at(j, z), j != k, z < x }",
  "count : { at(k, z), odd(y), z < x }",
  "sum 100 / z : { at(k, z), z > x * x }",
];

test.each([...SPANS, ...NO_SPANS])("%s is what its members give, before and after an update", async (aggregate) => {
  const totalOf = vi.spyOn(RunningTotals.prototype, "totalOf");
  onTestFinished(() => totalOf.mockRestore());
  for (const seed of seeds(4)) {
    const random = randomSource(seed);
    const value = () => random.pick([-7, -3, -1, 0, 1, 2, 3, 5, 8, 9]);
    const row = () => [random.pick([0, 1, 2]), value()];
    const facts = { at: random.times(8, 20, row), odd: random.times(2, 5, () => [value()]) };
    const thresholds = { ...THRESHOLDS, totalsFactor: 0 };
    const world = await evaluated(programWith(aggregate), facts, { thresholds, wordSize: seed % 2 ? 32 : 64 });
    const naive = (given) => sorted(evaluateNaively(world.program, new Map(Object.entries(given))).get("out"));
    expect(sorted(world.tuples("out"))).toEqual(naive(facts));
    const changes = [remove("at", ...facts.at[0]), insert("at", 1, 4), insert("odd", 4)];
    await world.update(changes);
    expect(sorted(world.tuples("out"))).toEqual(naive(applyChanges(facts, changes)));
  }
  expect(totalOf.mock.calls.length > 0).toBe(SPANS.includes(aggregate));
});

test("ranking ten times the rows, and taking out the first, is at most 15 times the work", async () => {
  const workWith = async (rows) => {
    const at = Array.from({ length: rows }, (_, z) => [0, z]);
    const world = await evaluated(programWith(SPANS[0]), { at, odd: [] });
    await world.update([remove("at", 0, 0)]);
    expect(world.tuples("out").filter(([, x, n]) => n === x - 1)).toHaveLength(rows - 1);
    return world.engine.watch.work;
  };
  expect(await workWith(10_000)).toBeLessThan(15 * (await workWith(1000)));
});
