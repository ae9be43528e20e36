import { tmpdir } from "node:os";
import { afterEach, expect, test, vi } from "vitest";
import { compareWithClingo, doCostsDiffer } from "../dist/search/compare.js";

afterEach(() => vi.restoreAllMocks());

test("costs differ only where both sides have a proof", () => {
  const differ = (ours, theirs) => doCostsDiffer({ cost: ours }, { cost: theirs });
  expect([differ(5, 5), differ(undefined, 5), differ(5, undefined), differ(4, 5)]).toEqual([false, false, false, true]);
});

test("without clingo, backout runs alone and the report says so", async () => {
  const printed = vi.spyOn(console, "log").mockImplementation(() => {});
  vi.spyOn(console, "error").mockImplementation(() => {});
  const settings = { seed: 1, seeds: 1, scale: 25, limit: 60, clingo: "no-such-clingo", scratch: tmpdir() };
  expect(await compareWithClingo({ ...settings, families: ["grid-cut"] })).toBe(true);
  const report = printed.mock.calls.join("\n");
  // Each of the five rows is a path, and one column of edges ends them all.
  expect(report).toMatch(/\| grid-cut \| 1 \| \d+ \| 5 \|/);
  expect(report).toContain("no-such-clingo was not found");
});
