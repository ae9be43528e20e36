import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith, outcomeOf, start } from "./backout.js";
import { ENDLESS, edge, ROUTES } from "./problems.js";

const FILES = ["routes.dl", "-F", "facts", "--update", "update.in"];

test("a readable answer has the faults, the changes and what each is for", async () => {
  expect(await backout(folderWith(ROUTES), "rollback", ".", "--keep", "edge(1, 2)")).toEqual({
    code: 0,
    stderr: "",
    stdout: `1 fault after the update:
  existing path(1, 4)

Roll back 2 of 4 changes (minimum):
  insert edge(2, 4)  // update.in:2
    to avoid: existing path(1, 4)
  insert edge(3, 4)  // update.in:3
    to avoid: existing path(1, 4)
`,
  });
});

test("--new-facts is an update, and --drop forces a change into the answer", async () => {
  const folder = folderWith({ ...ROUTES, "new/edge.facts": "1\t3\n3\t4\n" });
  const { stdout } = await backout(folder, "rollback", ".", "--new-facts", "new", "--drop", "-edge(5, 6)", "--json");
  expect(JSON.parse(stdout).changes).toEqual([
    { ...edge(5, 6), op: "remove", position: { file: "facts/edge.facts", line: 2 } },
    { ...edge(3, 4), position: { file: "new/edge.facts", line: 2 } },
  ]);
});

test("faults may come from a pipe", async () => {
  const child = start(folderWith(ROUTES), "rollback", ...FILES, "--faults", "-", "--json");
  expect(JSON.parse((await outcomeOf(child, "+path(7, 8)\n")).stdout).changes).toMatchObject([edge(7, 8)]);
});

test("a fault that was there before is impossible to roll back, and nothing is written", async () => {
  const folder = folderWith({ ...ROUTES, "faults.txt": "existing path(5, 6)" });
  const { code, stdout, stderr } = await backout(folder, "rollback", ".", "--json", "--write-update", "left.in");
  const conflict = [{ kind: "existing", tuple: "path(5, 6)", wasWrongBefore: true }];
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({
    code: 1,
    status: "impossible",
    changes: [],
    cost: null,
    conflict,
  });
  expect(stderr).toContain("nothing is written to left.in");
  expect(existsSync(join(folder, "left.in"))).toBe(false);
});

test.each([
  ["--max-tuples", "1000"],
  ["--max-rounds", "1000"],
  ["--max-memory", "1M"],
  ["--time-limit", "0.3"],
])("%s ends an endless evaluation as unknown, in JSON too", async (flag, value) => {
  const { code, stdout, stderr } = await backout(folderWith(ENDLESS), "rollback", ".", "--json", flag, value);
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 3, status: "unknown", changes: [], faultCount: null });
  expect(stderr).toContain(flag);
});

test("the written update and facts are what the rollback leaves", async () => {
  const folder = folderWith(ROUTES);
  await backout(folder, "rollback", ".", "--keep", "edge(2, 4)", "--write-update", "left.in", "--write-facts", "left");
  const lines = (file: string): string[] => readFileSync(join(folder, file), "utf8").trim().split("\n").sort();
  expect(lines("left.in").filter((line) => line !== "commit")).toEqual(["insert edge(2, 4)", "insert edge(7, 8)"]);
  expect(lines("left/edge.facts")).toEqual(["1\t3", "2\t4", "5\t6", "7\t8"]);
});

test.each(["--markdown", "--html", "--write-update"])("%s does not replace an input", async (flag) => {
  const folder = folderWith(ROUTES);
  expect((await backout(folder, "check", ".", flag, "./update.in")).code).toBe(2);
  expect(readFileSync(join(folder, "update.in"), "utf8")).toBe(ROUTES["update.in"]);
});

test("check passes where the intended output holds", async () => {
  const { code, stdout } = await backout(folderWith(ROUTES), "check", ...FILES, "--no-lost", "path", "--json");
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, holds: true, faultCount: 0 });
});

test("check fails on new tuples of every --no-new, and suggests a rollback", async () => {
  const { code, stdout } = await backout(
    folderWith(ROUTES),
    "check",
    ...FILES,
    "--no-new",
    "path",
    "--no-new",
    "edge",
    "--json",
  );
  // Four edges, the four paths along them, and path(1, 4).
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({
    code: 1,
    holds: false,
    faultCount: 9,
    status: "minimum",
    cost: 4,
  });
});

test("check still fails when nobody reads its output", async () => {
  const child = start(folderWith(ROUTES), "check", ".");
  child.stdout.destroy();
  expect(await outcomeOf(child)).toMatchObject({ code: 1, stderr: "" });
});

test("check has no verdict when a limit strikes first", async () => {
  const { code, stdout } = await backout(folderWith(ENDLESS), "check", ".", "--max-rounds", "9", "--markdown");
  expect(code).toBe(3);
  expect(stdout).toContain("Unknown");
});

test("Markdown keeps symbols inside code blocks, and fits a comment however much there is", async () => {
  const symbol = (at: number): string => `${at}\\n\`\`\`\\n@everyone <img src=x> ${"é".repeat(900)}`;
  const folder = folderWith({
    "p.dl": ".decl a, bad(x: symbol)\n.input a\nbad(x) :- a(x).",
    "facts/a.facts": "",
    "update.in": Array.from({ length: 200 }, (_, at) => `insert a("${symbol(at)}")`).join("\n"),
  });
  expect((await backout(folder, "check", ".", "--no-new", "bad", "--markdown", "comment.md")).code).toBe(1);
  const markdown = readFileSync(join(folder, "comment.md"), "utf8");
  expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
  expect(markdown).toContain("@everyone");
  expect(markdown).toMatch(/… and \d+ more lines/);
  expect(markdown.replace(/^(`{3,})text\n.*?^\1`*$/gms, "")).not.toMatch(/@everyone|<img|`/);
});

test("a snapshot stands in for the facts, and is refused once they change", async () => {
  const folder = folderWith({ ...ROUTES, "other/edge.facts": "1\t9\n" });
  expect((await backout(folder, "snapshot", "routes.dl", "-F", "facts", "-o", "main.snapshot")).code).toBe(0);
  const words = [
    "localize",
    "routes.dl",
    "--snapshot",
    "main.snapshot",
    "--update",
    "update.in",
    "--faults",
    "faults.txt",
  ];
  expect(JSON.parse((await backout(folder, ...words, "--json")).stdout).changes).toMatchObject([edge(3, 4)]);
  expect(await backout(folder, ...words, "-F", "other")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("main.snapshot"),
  });
});

test("explain shows the inserted fact behind a tuple", async () => {
  const { code, stdout } = await backout(folderWith(ROUTES), "explain", ".", "path(7, 8)");
  expect(code).toBe(0);
  expect(stdout).toMatch(/path\(7, 8\).*routes\.dl:5.*edge\(7, 8\)/s);
});
