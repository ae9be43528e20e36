import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
const RULES = '.decl e(x: symbol) .input e\n.decl bad(x: symbol) .output bad\nbad(x) :- e(x), x = "use".\n';

test("a patch is built apart from the search, so one that was not verified shows as broken", () => {
  const folder = mkdtempSync(join(tmpdir(), "backout-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const cwd = join(folder, "repo");
  const git = (...words) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...words], { cwd });
  mkdirSync(cwd);
  writeFileSync(join(folder, "p.dl"), RULES);
  git("init", "--quiet");
  for (const [name, content] of [
    ["a", "x\ny\n"],
    ["a", "use\nx\ny\ncall\n"],
    ["b", "z\n"],
  ]) {
    writeFileSync(join(cwd, name), content);
    git("add", ".");
    git("commit", "--quiet", "--message", name);
  }
  const commands = ["--extract", 'cp a "$BACKOUT_FACTS/e.facts"', "--verify", "grep -q use a || ! grep -q call a"];
  const words = [
    MAIN,
    "history",
    cwd,
    "HEAD~2..HEAD",
    "--analysis",
    "p.dl",
    "--no-new",
    "bad",
    "--by",
    "commit",
    ...commands,
  ];
  const { status, stdout } = spawnSync(process.execPath, words, { cwd: folder, encoding: "utf8" });
  expect([status, ...stdout.trim().split("\n").slice(2)]).toEqual([
    0,
    "| `HEAD~2..HEAD` | hunk, unverified | minimum | no | 1 | 3 | 1 | 3 | – | – |",
    "| `HEAD~2..HEAD` | commit | minimum | yes | 1 | 2 | 2 | 3 | 2 | 1 |",
  ]);
});
