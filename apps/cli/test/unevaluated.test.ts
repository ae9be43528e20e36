import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith, outcomeOf, start } from "./backout.js";

const HEAD = ".decl seed, n(x: number) .input seed .output n\n";
const BASE = "n(x) :- seed(x).\n";
const ENDLESS = "n(x + 2) :- n(x).";
const DIVIDING = "n(6 / x) :- seed(x).";
const withRule = (rule: string): string => `${HEAD}n(0) :- seed(_).\n${BASE}${rule}\n`;
const filesWith = (rule: string) => ({ "p.dl": HEAD + BASE, "p.new.dl": withRule(rule), "facts/seed.facts": "0\n" });
const QUICKLY = ["--max-rounds", "50"];

test.each([
  [ENDLESS, "growing", "verified", "n has grown by"],
  [DIVIDING, "failing", "minimum", "6 / 0 divides by zero"],
])("check fails on %s, and says what to roll back", async (rule, kind, status, reason) => {
  const words = [".", "--no-new", "n", ...QUICKLY];
  const folder = folderWith(filesWith(rule));
  const [text, json] = await Promise.all([
    backout(folder, "check", ...words),
    backout(folder, "check", ...words, "--json"),
  ]);
  expect([text.code, json.code]).toEqual([1, 1]);
  expect(text.stdout).toContain(reason);
  expect(text.stdout).toContain(`  insert ${rule}  // p.new.dl:4\n    to avoid: ${kind} n(_)\n`);
  expect(JSON.parse(json.stdout)).toMatchObject({
    holds: false,
    status,
    changes: [{ rule }],
    faults: [{ kind, tuple: "n(_)", reason: expect.stringContaining(reason) }],
  });
});

test("diff stops, and its limit names the rules that the update brings", async () => {
  const { code, stderr } = await backout(folderWith(filesWith(ENDLESS)), "diff", ".", ...QUICKLY);
  expect([code, stderr]).toEqual([3, expect.stringContaining("the update brings its rules at p.new.dl:4")]);
});

test("the shell says so, answers a rollback, and goes on once the facts mend it", async () => {
  const script = "show n\nrollback\nremove seed(0)\ninsert seed(3)\ncommit\nshow n\n";
  const { stdout, stderr } = await outcomeOf(start(folderWith(filesWith(DIVIDING)), "shell", "."), script);
  expect(stderr).toMatch(/^After the update, the evaluation stops at p.new.dl:4.*\n<stdin>:1: error/);
  expect(stdout).toMatch(/1\. insert n\(6 \/ x\).*\nn\(0\)\nn\(2\)\nn\(3\)\n/s);
});

test("among hunks too, an answer that rests on a mix that was given up is only verified", async () => {
  const folder = folderWith({ "p.dl": HEAD + BASE });
  const git = (line: string): unknown => execFileSync("git", line.split(" "), { cwd: folder });
  for (const line of ["init -q", "add .", "-c user.name=a -c user.email=a@example.org commit -qm base"]) git(line);
  const words = [
    "p.dl",
    "--git",
    "HEAD",
    "--extract",
    'echo 0 > "$BACKOUT_FACTS/seed.facts"',
    "--no-new",
    "n",
    "--json",
    ...QUICKLY,
  ];
  for (const [rule, kind, status] of [
    [ENDLESS, "growing", "verified"],
    [DIVIDING, "failing", "minimum"],
  ]) {
    writeFileSync(join(folder, "p.dl"), withRule(rule));
    for (const { stdout } of await Promise.all(["rollback", "localize"].map((verb) => backout(folder, verb, ...words))))
      expect(JSON.parse(stdout)).toMatchObject({
        status,
        changes: [{ hunks: [{ added: [rule] }] }],
        accounts: [{ faults: [{ kind }] }],
      });
  }
});
