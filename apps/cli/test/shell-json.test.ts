import { expect, test } from "vitest";
import { folderWith, outcomeOf, start } from "./backout.js";
import { ROUTES } from "./problems.js";

const NUMBERS = {
  "p.dl": ".decl n, m(x: number) .input n .output m m(x) :- n(x).",
  "facts/n.facts": "",
  "update.in": Array.from({ length: 1200 }, (_, at) => `insert n(${at})\n`).join(""),
};

const repliesIn = (stdout: string) =>
  stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

test("every command answers --json with one line, and so does a line that fails", async () => {
  const script: [string, object][] = [
    ["help --json", { commands: expect.arrayContaining([expect.objectContaining({ name: "rollback" })]) }],
    ["insert --json edge(8, 9)", { pending: 1 }],
    ["remove edge(7, 8) --json", { pending: 2 }],
    ["commit --json", { changeCount: 4, relations: [{ relation: "path" }] }],
    ["changes --json --limit 1", { changes: [{ op: "insert", relation: "edge" }], changeCount: 4, hasMore: true }],
    ["diff --json path", { relations: [{ inserted: expect.arrayContaining([[8, 9]]) }], hasMore: false }],
    ["show --json path(8, _)", { relation: "path", tuples: [[8, 9]], count: 1 }],
    ["show --json", { relations: [{ name: "edge", isInput: true }, { name: "path" }] }],
    ["explain path(8, 9) --json", { roots: [expect.any(Number)] }],
    ["forget faults --json", {}],
    ["rollback --json", { status: "error", errors: [{ message: "no fault is marked" }] }],
    ["existing --json path(8, 9)", { faultCount: 1 }],
    ["missing --json path(1, 3)", { faultCount: 0 }],
    ["no-lost --json path", { faultCount: 0 }],
    ["faults --json", { faults: [{ kind: "existing", tuple: "path(8, 9)" }], faultCount: 1 }],
    ["rollback --json", { status: "minimum", cost: 1, changes: [{ values: [8, 9] }] }],
    ["next --json", { alternative: null }],
    ['write-update --json "a --json b"', {}],
    ["write-facts out --json", {}],
    ["localize --json", { status: "minimum", cost: 1 }],
    ["keep 1 --json", {}],
    ["drop --json edge(1, 2)", {}],
    ["no-new --json edge", { faultCount: 4 }],
    ["status --json", { changeCount: 4, pending: [], keep: ["insert edge(8, 9)"], drop: ["edge(1, 2)"] }],
    ["frobnicate --json", { status: "error" }],
    ["show path --json --limit x", { status: "error" }],
    ["quit --json", {}],
  ];
  const { stdout } = await outcomeOf(start(folderWith(ROUTES), "shell", "."), script.map(([line]) => line).join("\n"));
  const complete = (line: string): object => (line.startsWith("explain") ? {} : { status: "complete" });
  expect(repliesIn(stdout)).toMatchObject(script.map(([line, reply]) => ({ ...complete(line), ...reply })));
});

test("a list of JSON stops at 1,000, and the shell's own --json holds for every line", async () => {
  const script = ["show m", "", "diff", "changes", "no-new m", "faults", "show m --limit 0"].join("\n");
  const { stdout } = await outcomeOf(start(folderWith(NUMBERS), "shell", ".", "--json"), script);
  const [shown, diff, changes, , faults, all] = repliesIn(stdout);
  const lists = [shown.tuples, diff.relations[0].inserted, changes.changes, faults.faults, all.tuples];
  expect(lists.map(({ length }) => length)).toEqual([1000, 1000, 1000, 1000, 1200]);
  expect([shown, diff, changes, faults, all].map(({ hasMore }) => hasMore)).toEqual([true, true, true, true, false]);
});

test("text in a pipe is whole, and with --limit says how to see the rest", async () => {
  const { stdout } = await outcomeOf(start(folderWith(NUMBERS), "shell", "."), "show m --limit=2\nshow n\n");
  expect(stdout).toMatch(/^m\(0\)\nm\(1\)\n\/\/ … and 1,198 more; --limit 0 shows all\n\/\/ 1,200 tuples\n/);
  expect(stdout.match(/^n\(/gm)).toHaveLength(1200);
});

test("a query gives each row by variable, stops at a limit in a pipe too, and can read the state before", async () => {
  const script = [
    "query m(values), values < 2 --json",
    "query m(x), x >= 100",
    "query before (m(0); m(1))",
    "query after m(0)",
  ];
  const { stdout } = await outcomeOf(start(folderWith(NUMBERS), "shell", "."), script.join("\n"));
  const [json, ...lines] = stdout.trimEnd().split("\n");
  expect(JSON.parse(json)).toMatchObject({ rows: [{ values: 0 }, { values: 1 }], count: 2, hasMore: false });
  expect(lines.slice(999)).toEqual([
    "x = 1099",
    "// … and 100 more; --limit 0 shows all",
    "// 1,100 rows",
    "false",
    "true",
  ]);
});

test("a misspelt symbol gets a guess from explain, show and query", async () => {
  const files = { "p.dl": ".decl e, r(x: symbol) .input e .output r r(x) :- e(x).", "facts/e.facts": "parse\n" };
  const script = ["explain", "show", "query"].map((command) => `${command} r("prase")\n`).join("");
  const { code, stdout } = await outcomeOf(start(folderWith(files), "shell", "."), script);
  expect([code, stdout.match(/Did you mean "parse"\?/g)?.length]).toEqual([0, 3]);
  expect(stdout).not.toContain("fails here");
});
