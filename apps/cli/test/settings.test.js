import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { Command } from "commander";
import { expect, test } from "vitest";
import { parseSettings } from "../src/settings/file.js";
import { keysOf, schemaOf } from "../src/settings/keys.js";
import { VERBS } from "../src/verbs.js";
import { backout, COMMAND, folderWith, outcomeOf } from "./backout.js";
import { gated, RULES, read, SCRIPT, SETTINGS, write } from "./gate-repository.js";

const COMMANDS = VERBS.map(({ name, addFlags }) => {
  const command = new Command(name);
  addFlags(command);
  return command;
});
const KEYS = keysOf(COMMANDS);
const LAST = ["--git", "HEAD~1..HEAD"];

test("the schema is that of the flags; `vitest run -u` writes it anew", async () => {
  await expect(`${JSON.stringify(schemaOf(KEYS), undefined, 2)}\n`).toMatchFileSnapshot("../../../backout.schema.json");
});

test.each([
  [{ $schema: "x", "no-new": "bad", "no-lost": [], derived: ["a", "b"], by: "line", markdown: true, jobs: "auto" }],
  [{ "time-limit": 0.5, staged: false, "no-warn": true, "max-memory": "4G", output: "main.snapshot" }],
  [{ "no-nwe": ["bad"] }, /:1:2: .*unknown key no-nwe.*Did you mean no-new\?/s],
  [{ noNew: ["bad"] }, /Did you mean no-new\?/],
  [{ "--extract": "x" }, /Did you mean extract\?/],
  [{ constructor: 1 }, /unknown key constructor/],
  [{ compile: true }, /unknown key compile/],
  [{ functors: "f.js" }, /only a flag may load code/],
  [{ libraries: ["f"] }, /only a flag may load code/],
  [{ "library-dir": "." }, /only a flag may load code/],
  [{ extract: ["make", "facts"] }, /extract cannot be .*Give a text\./s],
  [{ "no-new": [{ a: 1 }] }, /or a list of texts/],
  [{ json: "yes" }, /Give true or false/],
  [{ program: null }, /program cannot be null/],
  [{ by: "word" }, /line, hunk, file, commit/],
  [["p.dl"], /no object/],
])("backout and the schema agree on %j", (json, refusal) => {
  const parse = () => parseSettings("backout.json", JSON.stringify(json), KEYS);
  if (refusal) expect(parse).toThrow(refusal);
  else expect(parse().values.size).toBeGreaterThan(4);
  expect(new Ajv().validate(schemaOf(KEYS), json)).toBe(!refusal);
});

test.each([
  ['{\n  "no-new": "a",\n  "no-new": "b"\n}', /:3:3: .*given twice/],
  ['{\n  "program": "p.dl",\n}', /:3:1: .*not JSON/],
  ['{"time-limit": -1}', /seconds above 0/],
  ['{"extract": "make\\u0000"}', /NUL character/],
  ["", /not JSON/],
])("%j is refused at its place", (text, refusal) => {
  expect(() => parseSettings("backout.json", text, KEYS)).toThrow(refusal);
});

test("paths and commands start at the file's folder, and those of flags at the working folder", async () => {
  const settings = { ...SETTINGS, patch: "fix.patch", verify: "test -f p.dl", keep: "src/web:1", git: "HEAD~1" };
  const top = gated({}, { "src/web": "use cache\n\nuse db\n" });
  write(top, { "backout.json": `\uFEFF${JSON.stringify(settings, undefined, 2).replaceAll("\n", "\r\n")}` });
  const { code, stdout, stderr } = await backout(
    join(top, "src"),
    "check",
    "--json",
    "--sarif",
    "out.sarif",
    "--by=line",
  );
  expect([code, JSON.parse(stdout)], stderr).toMatchObject([
    1,
    {
      changes: [{ position: { file: "web", line: 3 } }],
      settings: { file: "../backout.json", commands: ["extract", "verify"] },
    },
  ]);
  expect(stderr).toContain("From ../backout.json, the command of extract is: sh x.sh");
  expect(["fix.patch", "src/out.sarif"].map((name) => existsSync(join(top, name)))).toEqual([true, true]);
});

test("flags override keys and their rivals, and each command takes the keys that it has", async () => {
  const top = gated({ "uses.facts": "a\t1\tdb\n", "new/uses.facts": "" }, { "src/web": "use db\n" });
  const below = join(top, "src");
  const [other, folders, run, explained, bare] = await Promise.all([
    backout(below, "check", ...LAST, "--no-new", "uses", "--json"),
    backout(top, "diff", "--new-facts", "new"),
    backout(below, "run", "-D-"),
    backout(below, "explain", ...LAST, 'bad("src/web", 1)'),
    backout(top, "check"),
  ]);
  expect(JSON.parse(other.stdout).faults).toMatchObject([{ tuple: 'uses("src/web", 1, "db")' }]);
  expect(folders).toMatchObject({ code: 0, stdout: expect.stringContaining('-bad("a", 1)'), stderr: "" });
  expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining("a\t1\n") });
  expect(explained).toMatchObject({ code: 0, stdout: expect.stringContaining('uses("src/web", 1, "db")') });
  expect(bare).toMatchObject({ code: 2, stderr: expect.stringMatching(/needs --git.*backout.json sets extract\./s) });
});

test("a hook and a job of CI end, though the settings watch", async () => {
  const top = gated({ "backout.json": { ...SETTINGS, watch: true } }, { "src/web": "use db\n" });
  const env = { PATH: process.env.PATH, CI: "true" };
  const inCi = outcomeOf(spawn(process.execPath, [COMMAND, "check", ...LAST], { cwd: top, env }));
  const outcomes = await Promise.all([inCi, backout(top, "check", "--staged")]);
  expect(outcomes.map(({ code }) => code)).toEqual([1, 0]);
});

test("the search ends at the top of the repository, and outside one at the working folder", async () => {
  const outer = folderWith({ "backout.json": "broken", "repo/.git/HEAD": "", "repo/sub/x": "", "plain/x": "" });
  for (const folder of ["repo/sub", "plain"])
    expect((await backout(join(outer, folder), "check")).stderr).toContain("missing required argument 'PROBLEM'");
  expect((await backout(outer, "check")).stderr).toMatch(/^backout.json:1:1: error/);
});

test("a change of the settings is told, with what the old ones would give", async () => {
  const blind = { ...SETTINGS, extract: `${SCRIPT.trim()}; sed -i /db/d "$BACKOUT_FACTS/uses.facts"` };
  const top = gated({}, { "backout.json": blind, "src/web": "use log\nuse db\n" });
  const { code, stdout, stderr } = await backout(join(top, "src"), "check", ...LAST);
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /edits the settings:\n {2}\.\.\/backout.json: extract was "sh x.sh", and is "awk.*old settings would give 1 fault:\n {2}existing bad\("src\/web", 2\)/s,
  );
  expect(stderr).toContain("From the old ../backout.json, the command of extract is: sh x.sh");
});

test("a pass by an edit of the rules names that edit alone, and the faults, in every format", async () => {
  const more = (name) => `bad(f, l) :- uses(f, l, "${name}").\n`;
  const top = gated(
    { "p.dl": RULES + more("net") },
    { "p.dl": RULES.replace('"db")', '"db"), f != "src/web"') + more("net") + more("disk"), "src/web": "use db\n" },
  );
  const files = ["--markdown", "md", "--sarif", "sarif", "--html", "html"];
  const [text, json] = await Promise.all([
    backout(top, "check", ...LAST, ...files),
    backout(top, "check", ...LAST, "--json"),
  ]);
  const [result, ...others] = JSON.parse(read(top, "sarif")).runs[0].results;
  for (const shown of [text.stdout, read(top, "md"), result.message.text, read(top, "html").replaceAll("&#34;", '"')]) {
    expect(shown).toMatch(
      /passes only because.*f != "src\/web"\. {2}\/\/ p\.dl:3.*would give 1 fault.*bad\("src\/web", 1\)/s,
    );
    expect(shown).not.toContain("disk");
  }
  expect([text.code, result.level, result.locations[0].physicalLocation.region.startLine, others]).toEqual([
    0,
    "warning",
    3,
    [],
  ]);
  expect(JSON.parse(json.stdout)).toMatchObject({
    holds: true,
    hidden: { rules: [{ op: "replace", position: { line: 3 } }], faults: [{ tuple: 'bad("src/web", 1)' }] },
  });
});

test("a pass by an input that is no longer read is told too", async () => {
  const rules = `${RULES}.decl secret(file: symbol)\n.input secret\nbad(f, 0) :- secret(f).\n`;
  const top = gated(
    { "p.dl": rules, "backout.json": { program: "p.dl", "no-new": "bad" }, "uses.facts": "", "secret.facts": "" },
    { "p.dl": rules.replace(".input secret", ""), "secret.facts": "key\n" },
  );
  expect((await backout(top, "check", ...LAST)).stdout).toMatch(
    /edits the rules:\n {2}remove .input secret {2}\/\/ p.dl:5\n.*existing bad\("key", 0\)/s,
  );
});
