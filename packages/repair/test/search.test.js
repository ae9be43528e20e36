import { LimitError } from "@backout/datalog/model";
import { expect, test } from "vitest";
import { bisect, byCost, byDdmin, conflictIn, dropWhatCan, Search, settle } from "../src/index.js";

const PASSES = { kind: "passes" };
const fails = (...faults) => ({ kind: "fails", faults });

function spaceOf(costs, more = {}) {
  return { verb: "rollback", groups: costs.map((cost, at) => ({ changes: [at], cost })), apply: (mix) => mix, ...more };
}

const needs =
  (...groups) =>
  async (mix) =>
    groups.every((group) => mix.includes(group)) ? PASSES : fails();

async function* propose(...mixes) {
  for (const mix of mixes) yield mix;
}

test("a mix is judged once, however often and in whatever order it is proposed", async () => {
  const search = new Search(spaceOf([1, 1, 1]), [needs(0, 2)]);
  await search.run(propose([2, 0], [0, 2], [0, 2, 2]));
  expect([search.tests, search.answers]).toEqual([1, [[0, 2]]]);
});

test("the state of the cheapest answer is kept, whatever passes later", async () => {
  const search = new Search(spaceOf([1, 1, 5], { apply: (mix) => `state ${mix}` }), [async () => PASSES]);
  await search.run(propose([0, 1], [1], [2]));
  expect(search.bestState).toBe("state 1");
});

test("an answer is a minimum only by a proof, or once every cheaper mix has failed", async () => {
  const search = new Search(spaceOf([1, 1, 1]), [needs(0, 2)]);
  await search.run(propose([0, 2], [], [0], [1]));
  expect(search.outcome()).toMatchObject({ status: "verified", lowerBound: 1 });
  await search.run(propose([2]));
  expect(search.outcome()).toMatchObject({ status: "minimum", lowerBound: 2 });

  const proven = new Search(spaceOf([1, 1, 1]), [needs(0, 2)]);
  proven.prove(2);
  await proven.run(propose([0, 2]));
  expect(proven.outcome()).toMatchObject({ status: "minimum", tests: 1 });
});

test("an answer below a proven bound voids the proof", async () => {
  const search = new Search(spaceOf([1, 1, 1, 1]), [needs(1)]);
  search.prove(3);
  await search.run(propose([0, 1]));
  expect(search.outcome()).toMatchObject({ status: "verified", lowerBound: 0 });
});

test("no proof rests on a mix that was given up, and one may on a broken mix", async () => {
  const outcomeWith = async (kind) => {
    const judge = async (mix) => (mix.join() === "0" ? { kind, reason: "" } : needs(0, 1)(mix));
    const search = new Search(spaceOf([1, 1]), [judge]);
    await search.run(byCost(search, Infinity));
    return search.outcome().status;
  };
  expect([await outcomeWith("unknown"), await outcomeWith("broken")]).toEqual(["verified", "minimum"]);
});

test("a second judge sees only what the first has passed, and an answer passes both", async () => {
  const seen = [];
  const builds = async (mix) => {
    seen.push(mix);
    return mix.includes(3) ? PASSES : { kind: "broken", reason: "it does not build" };
  };
  const search = new Search(spaceOf([1, 1, 1, 1]), [needs(1), builds]);
  await search.run(byDdmin(search));
  expect(search.answers).toEqual([[1, 3]]);
  expect(seen.filter((mix) => !mix.includes(1))).toEqual([]);
});

test("the pieces of an answer are searched as a space of their own", async () => {
  const linesOf = (hunks) => hunks.flatMap((hunk) => [10 * hunk, 10 * hunk + 1, 10 * hunk + 2]);
  const split = (hunks) => {
    const lines = linesOf(hunks);
    return spaceOf(
      lines.map(() => 1),
      { apply: (mix) => mix.map((at) => lines[at]) },
    );
  };
  const search = new Search(spaceOf([1, 1, 1], { apply: linesOf, split }), [needs(21)]);
  await search.run(byDdmin(search));
  const finer = search.withinBest();
  await finer.run(dropWhatCan(finer.allowed));
  expect(finer.space.apply(finer.answers[0])).toEqual([21]);
});

test("a judge that runs out of time leaves the best answer so far", async () => {
  const late = async (mix) => {
    if (mix.length < 2) throw new LimitError("time", "the time limit has passed");
    return PASSES;
  };
  const search = new Search(spaceOf([1, 1, 1]), [late]);
  await search.run(propose([0, 1], [0]));
  expect([search.isLate, search.outcome().status, search.answers]).toEqual([true, "verified", [[0, 1]]]);
});

test("bisection finds two groups of a thousand in a few dozen trials", async () => {
  const search = new Search(spaceOf(Array(1000).fill(1)), [needs(17, 803)]);
  expect(await search.run(bisect(search.allowed))).toEqual([803, 17]);
  expect(search.tests).toBeLessThan(26);
});

test("cheaper mixes are tried only if so many trials settle the question", async () => {
  const search = new Search(spaceOf([1, 1, 1, 1]), [needs(0, 1)]);
  await search.run(propose([0, 1]));
  await search.run(settle(search, 4));
  expect([search.tests, search.outcome().status]).toEqual([1, "verified"]);
  await search.run(settle(search, 5));
  expect([search.tests, search.outcome().status]).toEqual([6, "minimum"]);
});

test("where every mix fails, the conflict has no spare fault", async () => {
  const search = new Search(spaceOf([1]), [async (mix) => (mix.length > 0 ? fails("c", "b") : fails("a", "b"))]);
  await search.run(byCost(search, Infinity));
  expect(search.outcome().status).toBe("impossible");
  const conflict = conflictIn(search, (faults) => faults);
  expect([["b"], ["a", "c"]]).toContainEqual(conflict);
});
