import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));

test("an upgrade's row has its changes, and the answer for a new tuple that matches", () => {
  const cwd = mkdtempSync(join(tmpdir(), "upgrades-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const rules = `.decl call(a: symbol, b: symbol) .input call .decl reached(a: symbol) .output reached
    reached("main"). reached(b) :- reached(a), call(a, b).`;
  writeFileSync(join(cwd, "calls.dl"), rules);
  for (const [folder, calls] of Object.entries({ old: "main\ta\n", new: "main\ta\nmain\tlib\na\tlib\na\tb\n" })) {
    mkdirSync(join(cwd, folder));
    writeFileSync(join(cwd, folder, "call.facts"), calls);
  }
  const words = [MAIN, "upgrades", "old", "new", "--analysis", "calls.dl", "--relation", "reached", "--match"];
  const bench = (pattern) => spawnSync(process.execPath, [...words, pattern], { cwd, encoding: "utf8" });
  expect(bench("^lib").stdout).toMatch(/\| new +\| +3 \|.*\| +minimum 2 +\|/);
  expect(bench("^jdk")).toMatchObject({ status: 2, stderr: expect.stringContaining("inserts no such tuple") });
});
