import { expect, test } from "vitest";
import { backout, folderWith } from "./backout.js";

const FILES = {
  "p.dl": [
    ".decl n(x: number) .decl e(x: number) .input e",
    "n(x) :- e(y), x = range(0, y).",
    ".decl sum3(x: number) .output sum3",
    "sum3((x + y + z) % 7) :- n(x), n(y), n(z).",
  ].join("\n"),
  "e.facts": "150\n",
  "update.in": "remove e(150)\ninsert e(2)\n",
};

test("--profile lists the dearest rule first, on standard error", async () => {
  const { code, stdout, stderr } = await backout(folderWith(FILES), "run", "p.dl", "--profile");
  expect([code, stdout]).toEqual([0, ""]);
  const [headline, columns, first, second] = stderr.split("\n");
  expect(headline).toMatch(/^Profile: 2 rules ran for [\d.]+ s\.$/);
  expect(columns.trim().split(/ +/)).toEqual(["seconds", "visited", "derived", "rule"]);
  expect(first).toMatch(/ 3,\d{3},\d{3} +7 {2}p\.dl:4 {2}sum3\(\(x \+ y/);
  expect(second).toMatch(/ 150 {2}p\.dl:2 /);
});

test.each([
  ["run"],
  ["diff", "--update", "update.in"],
  ["explain", "sum3(1)"],
  ["rollback", "--update", "update.in", "--no-lost", "sum3"],
])("with --json, %s has the profile as a key", async (verb, ...flags) => {
  const { stdout, stderr } = await backout(folderWith(FILES), verb, "p.dl", ...flags, "--profile", "--json");
  expect(stderr).toBe("");
  expect(JSON.parse(stdout).profile).toContainEqual({
    file: "p.dl",
    line: 4,
    relation: "sum3",
    rule: "sum3((x + y + z) % 7) :- n(x), n(y), n(z).",
    seconds: expect.any(Number),
    visited: expect.toSatisfy((rows: number) => rows >= 150 ** 3),
    derived: 7,
  });
});

test("a limit names the rule that was running, and the profile tells of the work until then", async () => {
  const folder = folderWith({ "p.dl": ".decl n(x: number) .output n\nn(0).\nn(x + 1) :- n(x)." });
  const { code, stderr } = await backout(folder, "run", "p.dl", "--profile", "--max-rounds", "500");
  expect(code).toBe(3);
  expect(stderr).toMatch(/ 501 {2}p\.dl:3 {2}n\(x \+ 1\)/);
  expect(stderr).toContain("in the rule at p.dl:3");
});
