import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, type Outcome, outcomeOf, start } from "./backout.js";
import { ROUTES } from "./problems.js";

function script(folder: string, ...lines: string[]): Promise<Outcome> {
  return outcomeOf(start(folder, "shell", "."), lines.join("\n"));
}

/** Per answer, its numbered changes. */
function answersIn(stdout: string): string[][] {
  return stdout
    .split(/^(?:Roll back|Caused by|Alternative)/m)
    .slice(1)
    .map((answer) => answer.match(/(?<=^ {2}\d\. ).*?(?= {2}\/\/|$)/gm) ?? []);
}

test("a script builds an update, marks a fault, and gets its rollback and its proof", async () => {
  const folder = folderWith({ ...ROUTES, "update.in": "", "faults.txt": "" });
  const lines = [
    "// Close the gap.",
    "insert edge(3, 5)",
    "insert edge(8, 9)",
    "COMMIT",
    "existing path(1, 6)",
    "rollback",
  ];
  const { code, stdout, stderr } = await script(folder, ...lines, "show path(1, _)", "explain path(8, 9) --depth 1");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(answersIn(stdout)).toEqual([["insert edge(3, 5)"]]);
  expect(stdout).toMatch(/path\(1, 3\)\npath\(1, 5\)\npath\(1, 6\)\n.*path\(8, 9\).*edge\(8, 9\)/s);
});

test("next gives each other answer once", async () => {
  const { stdout } = await script(folderWith(ROUTES), "rollback", "next", "next");
  expect(answersIn(stdout).sort()).toEqual([
    ["insert edge(1, 2)", "insert edge(3, 4)"],
    ["insert edge(2, 4)", "insert edge(3, 4)"],
  ]);
  expect(stdout).toMatch(/No other answer was found.\n$/);
});

test("keep takes a number of the last answer, and forget takes it back", async () => {
  const folder = folderWith(ROUTES);
  const { stdout } = await script(
    folder,
    "localize",
    "keep 1",
    "localize",
    "write-update out.in",
    "forget keep",
    "localize",
  );
  expect(answersIn(stdout)).toEqual([
    ["insert edge(3, 4)"],
    ["insert edge(1, 2)", "insert edge(2, 4)"],
    ["insert edge(3, 4)"],
  ]);
  expect(readFileSync(join(folder, "out.in"), "utf8")).toContain("insert edge(1, 2)\ninsert edge(2, 4)\n");
});

test("a commit that cancels a dropped change ends the drop", async () => {
  const { code, stdout } = await script(
    folderWith(ROUTES),
    "drop edge(7, 8)",
    "remove edge(7, 8)",
    "commit",
    "localize",
  );
  expect(code).toBe(0);
  expect(answersIn(stdout)).toEqual([["insert edge(3, 4)"]]);
});

test("failing lines are told by number, the rest runs, and the exit code is 2", async () => {
  const lines = [
    "insert path(1, 1)",
    "",
    "frobnicate",
    "keep edge(9, 9)",
    "next",
    "localize",
    "insert edge(0, 0)",
    "rollback",
  ];
  const { code, stdout, stderr } = await script(folderWith(ROUTES), ...lines, "quit", "unread");
  expect(code).toBe(2);
  expect(stderr.match(/(?<=^<stdin>:)\d+/gm)).toEqual(["1", "3", "4", "5", "8"]);
  expect(answersIn(stdout)).toEqual([["insert edge(3, 4)"]]);
});

test("comments and quotes do not become a part of a file's name", async () => {
  const folder = folderWith(ROUTES);
  const script = 'rollback # now\nwrite-update a.in // the rest\nwrite-update "b # c.in"\nwrite-update d.in --force\n';
  const { code, stderr } = await outcomeOf(start(folder, "shell", "."), script);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^<stdin>:4: error: d.in --force is not one path/)]);
  expect(
    readdirSync(folder)
      .filter((name) => name.includes(".in"))
      .sort(),
  ).toEqual(["a.in", "b # c.in", "update.in"]);
});
