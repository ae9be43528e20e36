import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const root = mkdtempSync(join(tmpdir(), "backout-bench-test-"));
const at = (...names) => join(root, ...names);
afterAll(() => rmSync(root, { recursive: true }));

const bench = (...words) =>
  spawnSync(process.execPath, [here("../dist/main.js"), ...words], {
    encoding: "utf8",
    env: { PATH: process.env.PATH },
  });
const batch = (out, ...words) => bench("--out", at(out), "--scratch", at("scratch"), ...words);
const resultsIn = (out) => JSON.parse(readFileSync(at(out, "results.json"), "utf8"));
const partsIn = (out) => resultsIn(out).measurements.map(({ subject, part }) => `${subject} ${part}`);

function script(name, body) {
  writeFileSync(at(name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return at(name);
}

/** The update links c to the chain a, b, and cuts b from d. So c is reached after it, and d before it. */
function chainProblem(name, afterSize = 3) {
  const digest = (text) => createHash("sha256").update(text).digest("hex");
  const files = {
    "reach.dl": `.decl edge(x: symbol, y: symbol)\n.input edge\n.decl Reachable(x: symbol)\n.output Reachable
      Reachable("a").\nReachable(y) :- Reachable(x), edge(x, y).`,
    "facts/edge.facts": "a\tb\nb\td",
    "update.in": 'insert edge("b", "c")\ninsert edge("x", "y")\nremove edge("b", "d")\ncommit\n',
    "faults-1.txt": 'existing Reachable("c")\nmissing Reachable("d")\n',
    "faults-2.txt": 'existing Reachable("c")\n',
    "expected.json": JSON.stringify({
      before: { sizes: { Reachable: 3 }, reachableSha256: digest("a\nb\nd\n") },
      after: { sizes: { Reachable: afterSize }, reachableSha256: digest("a\nb\nc\n") },
    }),
  };
  mkdirSync(at(name, "facts"), { recursive: true });
  for (const [file, text] of Object.entries(files)) writeFileSync(at(name, file), text);
  return at(name);
}

describe("a batch of problem folders", () => {
  const [one, two] = [chainProblem("one"), chainProblem("two")];

  test("checks both sides, and delta debugging on the peer makes the tests that it makes on the engine", () => {
    const command = here("../../apps/cli/bin/backout.js");
    const peer = script("peer", `exec "${process.execPath}" "${command}" run "${one}/reach.dl" "$@"`);
    const parts = ["--parts", "souffle,run,cases,real-ddmin", "--methods", "exact,ddmin"];
    const { status, stderr } = batch("checked", one, "--souffle", peer, "--real-ddmin", "one:1", ...parts);
    expect(status, stderr).toBe(0);
    const results = Object.fromEntries(resultsIn("checked").measurements.map(({ part, result }) => [part, result]));
    expect([results.souffle, results.run, results.cases].map((it) => it.isChecked)).toEqual([true, true, true]);
    expect(results.cases.attempts.map(({ size }) => size)).toEqual([2, 1, 2, 1]);
    expect(results["real-ddmin"]).toMatchObject({ size: 2, tests: results.cases.attempts[2].tests });
  });

  test("takes new facts, a changed rule, macros, a watched relation and groups, and localizes", () => {
    const rules = (more) => `.decl edge(x: number, y: number) .input edge .decl reach(x: number) .output reach
reach(ROOT).
reach(y) :- reach(x), edge(x, y).
${more}`;
    const files = {
      "p.dl": rules(""),
      "p.new.dl": rules("reach(9) :- reach(3)."),
      "facts/edge.facts": "1\t2\n",
      "facts.new/edge.facts": "1\t2\n2\t3\n7\t8\n",
    };
    for (const folder of ["facts", "facts.new"]) mkdirSync(at("flags", folder), { recursive: true });
    for (const [file, text] of Object.entries(files)) writeFileSync(at("flags", file), text);
    const flags = [
      "-M",
      "ROOT=1",
      "--word-size",
      "64",
      "--no-new",
      "reach",
      "--group-by",
      "[0-9]+",
      "--methods",
      "exact",
    ];
    const sizes = [[], ["--localize"]].map((verb) => {
      const { status, stderr } = batch("flagged", at("flags"), ...flags, ...verb, "--parts", "run,cold,cases");
      expect(status, stderr).toBe(0);
      const { cold, cases } = Object.fromEntries(resultsIn("flagged").measurements.map((it) => [it.part, it.result]));
      return [cold.size, cases.attempts[0].size];
    });
    expect(sizes).toEqual([
      [1, 1],
      [2, 2],
    ]);
  });

  test("takes a folder as the command does", () => {
    const { status, stderr } = batch("taint", here("../../examples/taint"), "--parts", "cold");
    expect([status, resultsIn("taint").measurements[0].result?.size], stderr).toEqual([0, 1]);
  });

  test("is split by shards that merge into the whole, and resumes without measuring again", () => {
    for (const shard of [1, 2]) batch(`shard-${shard}`, two, one, "--parts", "run", "--shard", `${shard}/2`);
    expect([partsIn("shard-1"), partsIn("shard-2")]).toEqual([["one run"], ["two run"]]);
    expect(bench("merge", at("shard-1"), at("shard-2"), "--out", at("merged")).status).toBe(0);
    expect(partsIn("merged")).toEqual(["one run", "two run"]);

    const [first] = resultsIn("shard-1").measurements;
    batch("shard-1", one, two, "--parts", "run");
    expect(resultsIn("shard-1").measurements).toEqual([first, expect.objectContaining({ subject: "two" })]);
    batch("shard-1", one, "--parts", "run", "--threads", "1");
    expect(resultsIn("shard-1").measurements[0].conditions.threads).toBe(1);
  });

  test("fails loudly, and keeps no figure, where a size is not the expected one", () => {
    const { status, stdout } = batch("wrong", chainProblem("wrong-size", 4), "--parts", "cases");
    expect(status).toBe(1);
    expect(stdout).toMatch(/FAILED.*MISMATCH.*Reachable has 3 rows, not 4 after the update/s);
    expect(resultsIn("wrong").measurements[0].result).toBeUndefined();
  });

  test("fails loudly where only the digest differs", () => {
    const peer = script("wrong-peer", 'printf "a\\nb\\nz\\n" > "$5/Reachable.csv"');
    const { status, stderr } = batch("digest", one, "--parts", "souffle", "--souffle", peer);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Reachable has another digest before/)]);
  });

  test("ends a process at the timeout, and goes on", () => {
    const peer = script("slow-peer", "sleep 600");
    expect(batch("slow", one, two, "--parts", "souffle", "--souffle", peer, "--timeout", "0.2").status).toBe(1);
    expect(resultsIn("slow").measurements.map(({ failure }) => failure)).toEqual(
      Array(2).fill("timed out after 0.2 s"),
    );
  });

  test.each([
    [[root], /there is no .*facts/],
    [[one, "--parts", "souffle"], /--souffle/],
    [[one, "--shard", "3/2"], /I from 1 to N/],
    [[one, one], /two problems are named one/],
    [[one, "--souffle", "peer", "--real-ddmin", "one:7"], /names no case/],
  ])("refuses bad usage before it measures anything (%#)", (words, message) => {
    expect(batch("refused", ...words)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
