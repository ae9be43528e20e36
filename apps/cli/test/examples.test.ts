import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, EXAMPLES, folderWith } from "./backout.js";

test.each(["rollback", "localize"])("%s of the paper's example is the load, as in the paper", async (verb) => {
  const { code, stdout, stderr } = await backout(EXAMPLES, verb, "sessions", "--json");
  const { status, changes, seconds } = JSON.parse(stdout);
  expect({ code, stderr, status }).toEqual({ code: 0, stderr: "", status: "minimum" });
  expect(changes).toEqual([
    {
      op: "insert",
      relation: "load",
      values: ["userSession", "admin", "session"],
      position: { file: "sessions/update.in", line: 2 },
    },
  ]);
  expect(Object.keys(seconds)).toEqual(["load", "evaluate", "update", "answer"]);
});

test("the policy has three rollbacks: one for each step to the payroll, all with the way back to the wiki", async () => {
  const { alternatives } = JSON.parse(
    (await backout(EXAMPLES, "rollback", "access", "--alternatives", "9", "--json")).stdout,
  );
  const wiki = 'remove member("engineering", "staff")';
  expect(alternatives.map(({ groups }: { groups: string[] }) => groups.sort()).sort()).toEqual([
    ['insert member("audit", "finance")', wiki],
    ['insert member("carol", "audit")', wiki],
    ['remove ban("contractors", "payroll")', wiki],
  ]);
});

test("with the policy's groups, the ban is cheaper to restore than the audit team is to dissolve", async () => {
  const { stdout } = await backout(EXAMPLES, "rollback", "access", "--groups", "access/groups.txt", "--json");
  expect(JSON.parse(stdout)).toMatchObject({
    groups: ["lifted ban", "product division"],
    cost: 3,
    lowerBound: 3,
    accounts: [
      { label: "lifted ban", cost: 1, faults: [{ kind: "existing", tuple: 'violation("carol", "payroll")' }] },
      { label: "product division", cost: 2, faults: [{ kind: "missing", tuple: 'access("alice", "wiki")' }] },
    ],
  });
});

test("of two new rules, the one behind the false alarm is rolled back", async () => {
  const { changes } = JSON.parse((await backout(EXAMPLES, "rollback", "taint", "--json")).stdout);
  expect(changes).toEqual([
    {
      op: "insert",
      rule: "tainted(from) :- assign(to, from), tainted(to).",
      position: { file: "taint/taint.new.dl", line: 16, column: 1 },
    },
  ]);
});

const COMPILER = { module: "nodenext", types: [], lib: ["es5"], skipLibCheck: true };
const config = (more: object, options = {}): string =>
  JSON.stringify({ compilerOptions: { ...COMPILER, ...options }, ...more });
/** a → b → c → a. Each names its entry in another way, and none is built. */
const PACKAGES = {
  "packages/a/package.json": '{"name": "@x/a", "type": "module", "exports": {".": "./index.ts"}}',
  "packages/a/tsconfig.json": config({}),
  "packages/a/index.ts": 'import { b } from "@x/b/part";\nexport const a: number = b;',
  "packages/b/package.json": '{"name": "@x/b", "type": "module", "exports": {"./*": {"import": "./made/*.js"}}}',
  "packages/b/tsconfig.json": config({ include: ["code"] }, { outDir: "made", rootDir: "code" }),
  "packages/b/code/part.ts": 'import { c } from "c";\nexport const b: number = c;',
  "packages/c/package.json": '{"name": "c", "type": "module", "main": "dist/index.js"}',
  "packages/c/src/index.ts": 'import { a } from "@x/a";\nexport const c: number = a;',
};

function extracted(folder: string, ...words: string[]): string[] {
  const script = join(EXAMPLES, "typescript/extract.js");
  execFileSync(process.execPath, [script, ...words], { cwd: folder, env: {} });
  const rows = ["imports", "unresolved"].map((name) => readFileSync(join(folder, `${name}.facts`), "utf8"));
  return rows.join("").replaceAll("\t", " ").trim().split("\n").sort();
}

test("the TypeScript example follows imports between a workspace's packages, not the links of another tree", () => {
  const other = folderWith({ "package.json": '{"name": "c"}', "index.d.ts": "export const old: number;" });
  const folder = folderWith({
    ...PACKAGES,
    "package.json": '{"workspaces": ["packages/*"]}',
    "tsconfig.json": config({ files: [], references: [{ path: "packages/a" }, { path: "packages/b" }] }),
  });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(other, join(folder, "node_modules/c"));
  expect(extracted(folder, "--check")).toEqual([
    "packages/a/index.ts 1 packages/b/code/part.ts value",
    "packages/b/code/part.ts 1 packages/c/src/index.ts value",
    "packages/c/src/index.ts 1 packages/a/index.ts value",
  ]);
});

test("from one package of a pnpm workspace it sees the whole cycle, and a module that a package lacks", () => {
  const folder = folderWith({
    ...PACKAGES,
    "pnpm-workspace.yaml": "packages:\n  - 'packages/*' # all\n  - \"!packages/old\"\nother:\n  - more/*\n",
    "packages/old/package.json": '{"name": "old"}',
    "more/d/package.json": '{"name": "d"}',
    "packages/a/extra.ts": ["@x/b/gone", "c/style.css", "old", "d"].map((it) => `import "${it}";`).join("\n"),
  });
  expect(extracted(join(folder, "packages/a"))).toEqual([
    "../b/code/part.ts 1 ../c/src/index.ts value",
    "../c/src/index.ts 1 index.ts value",
    "extra.ts 1 @x/b/gone",
    "index.ts 1 ../b/code/part.ts value",
  ]);
});
