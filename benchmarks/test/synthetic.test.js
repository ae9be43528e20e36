import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";

// Most of a small job's time is the start of its process, which batch.test.js covers. Here the jobs run in this one.
vi.mock("../src/jobs/run-job.js", async (original) => ({
  ...(await original()),
  async runJob(name, operands) {
    const { JOBS } = await import("../src/jobs/jobs.js");
    const asJson = (value) => JSON.parse(JSON.stringify(value ?? null));
    const results = JOBS[name](...asJson(operands));
    let result;
    for await (const soFar of results instanceof Promise ? [results] : results) result = asJson(soFar);
    return { seconds: 1, peakBytes: null, result };
  },
}));

test("the synthetic workload runs with no input, is labelled, and has the methods agree", async () => {
  const root = mkdtempSync(join(tmpdir(), "backout-bench-test-"));
  const at = (...names) => join(root, ...names);
  const [printed, told] = ["log", "error"].map((name) => vi.spyOn(console, name).mockImplementation(() => {}));
  const words = ["--out", at("out"), "--scratch", at("scratch"), "--size", "1", "--repeats", "1"];
  const bench = async (...more) => {
    vi.spyOn(process, "argv", "get").mockReturnValue(["node", "bench", ...words, ...more]);
    vi.resetModules();
    await import("../src/main.js");
  };
  onTestFinished(() => {
    vi.restoreAllMocks();
    rmSync(root, { recursive: true });
  });
  // Every part at 1×, and the answers at 10× too.
  await bench("--shard", "1/2", "--listing-seconds", "0.001");
  await bench("--shard", "2/2", "--parts", "cases");
  expect(process.exitCode ?? 0, told.mock.calls.join("\n")).toBe(0);
  expect(printed.mock.calls[0][0]).toMatch(/^# Benchmark, synthetic workload/);
  expect(readFileSync(at("out", "chart.svg"), "utf8")).toMatch(/^<svg.*synthetic workload/s);
  expect(readdirSync(at("scratch"))).toEqual([]);
  const { measurements } = JSON.parse(readFileSync(at("out", "results.json"), "utf8"));
  expect(measurements).toHaveLength(7 + 4 + 1);
  const resultsOf = (name) => measurements.filter(({ part }) => part === name).map(({ result }) => result);
  expect(resultsOf("cases")).toHaveLength(2);
  for (const { attempts } of resultsOf("cases")) {
    const [exact, paper, ddmin] = [0, 4, 8].map((from) => attempts.slice(from, from + 4));
    expect(exact.map((it) => [it.method, it.status, it.size > 0])).toEqual(Array(4).fill(["exact", "minimum", true]));
    expect(exact.every(({ phases }) => phases.graph > 0)).toBe(true);
    for (const other of [paper, ddmin])
      expect(other.map((it, i) => it.size >= exact[i].size)).toEqual(Array(4).fill(true));
  }
  for (const { bytes, compressed } of resultsOf("snapshot")) expect(compressed.bytes).toBeLessThan(bytes / 2);
  expect(resultsOf("paths")[0].two.proofs).toBeGreaterThan(100);
});
