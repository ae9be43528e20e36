import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith, outcomeOf, start } from "./backout.js";
import { ROUTES } from "./problems.js";

test.each([
  ["-Ffacts", "-Dout", "-j2"],
  ["--fact-dir=facts", "--output-dir=out", "--jobs=auto"],
])("Soufflé's spellings %s %s %s are accepted", async (...flags) => {
  const folder = folderWith(ROUTES);
  expect(await backout(folder, "run", "routes.dl", ...flags)).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(readFileSync(join(folder, "out/path.csv"), "utf8")).toBe("1\t3\n5\t6\n");
});

test("a pipe gets the very symbols, in the encoding that all outputs have", async () => {
  const folder = folderWith({
    "p.dl": ".decl a(x: symbol)\n.input a\n.output a",
    "a.facts": Buffer.from("caf\xe9\x1b[2J\n", "latin1"),
  });
  expect((await backout(folder, "run", "p.dl", "-D-", "--encoding", "windows-1252")).stdout).toContain(
    "\ncafé\x1b[2J\n",
  );
});

test.each([
  ["f.mjs", "export const twice = (n) => 2 * n; setInterval(() => {}, 1000);"],
  ["f.cjs", "module.exports = { twice: (n) => 2 * n };"],
])("functors come from %s", async (file, code) => {
  const folder = folderWith({
    "p.dl": ".functor twice(n: number): number\n.decl a(x: number)\n.output a\na(@twice(21)).",
    [file]: code,
  });
  expect(await backout(folder, "run", "p.dl", "-D-", "--functors", file)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("\n42\n"),
  });
});

test("many warnings of a kind are folded, and do not hide one of another kind", async () => {
  const rules = Array.from({ length: 9 }, (_, at) => `b(x) :- a(x, lone${at}).`).join("\n");
  const folder = folderWith({
    "p.dl": `.decl a(x: number, y: number)\na(1, 0).\n.decl b(x: number)\n.output b\n${rules}\nb(x) :- a(x, _), match("[", "a").`,
  });
  const told = async (...flags: string[]): Promise<string> => (await backout(folder, "run", "p.dl", ...flags)).stderr;
  const folded = await told();
  expect(folded.match(/occurs only once/g)).toHaveLength(2);
  expect(folded).toContain("7 more warnings");
  expect(folded).toContain("no regular expression");
  expect((await told("--all-warnings")).match(/occurs only once/g)).toHaveLength(9);
  expect(await told("-w")).toBe("");
});

test("Ctrl-C ends work that never yields, and leaves no file", async () => {
  const folder = folderWith({
    "p.dl": ".functor spin(n: number): number\n.decl a(x: number)\n.output a\na(@spin(1)).",
    "f.mjs": 'import { writeSync } from "node:fs"; export function spin() { writeSync(1, "busy"); for (;;); }',
  });
  const child = start(folder, "run", "p.dl", "--functors", "f.mjs");
  const outcome = outcomeOf(child);
  await once(child.stdout, "data");
  child.kill("SIGINT");
  expect((await outcome).code).toBe("SIGINT");
  expect(readdirSync(folder).sort()).toEqual(["f.mjs", "p.dl"]);
});

test("an error that is not about the input is called internal, and exits with 70", async () => {
  const folder = folderWith({ ...ROUTES, "f.mjs": 'process.nextTick(() => { throw new Error("boom"); });' });
  const { code, stderr } = await backout(folder, "run", ".", "--functors", "f.mjs");
  expect(code).toBe(70);
  expect(stderr).toMatch(/^internal error.*boom/s);
});
