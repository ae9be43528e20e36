import { tmpdir } from "node:os";
import { afterEach, expect, test, vi } from "vitest";
import { compareWithClingo, verdictOf } from "../dist/search/compare.js";

afterEach(() => vi.restoreAllMocks());

test("the target is three times clingo's time or a second, and needs a proof of the same cost", () => {
  const run = (seconds, cost) => ({ seconds, cost });
  expect(verdictOf(run(0.9, 5), run(0.01, 5))).toBe("met");
  expect(verdictOf(run(2.9, 5), run(1, 5))).toBe("met");
  expect(verdictOf(run(3.1, 5), run(1, 5))).toBe("missed");
  expect(verdictOf(run(0.1, undefined), run(1, 5))).toBe("missed");
  expect(verdictOf(run(0.1, 4), run(1, 5))).toBe("COSTS DIFFER");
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
