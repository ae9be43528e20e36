import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { backout, folderWith } from "./backout.js";
import { git } from "./github.js";
import { ENDLESS, ROUTES } from "./problems.js";

// The package carries the standard's schema, and does not export it.
const SCHEMA = new URL("../node_modules/@microsoft/sarif-multitool-ts/assets/sarif-2.1.0.schema.json", import.meta.url);
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(
  JSON.parse(readFileSync(SCHEMA, "utf8")),
);

/** Every log is also held to the schema. */
async function runOf(folder, ...words) {
  const { code } = await backout(folder, ...words, "--sarif", "out.sarif");
  const log = JSON.parse(readFileSync(join(folder, "out.sarif"), "utf8"));
  expect(validate(log) ? [] : validate.errors).toEqual([]);
  expect(validate({ ...log, runs: [{ ...log.runs[0], result: [] }] })).toBe(false);
  return { code, ...log.runs[0] };
}

const placeOf = ({ physicalLocation: { artifactLocation, region } }) => ({ uri: artifactLocation.uri, ...region });

test("each change is a result at its lines, by its path from the top of the repository", async () => {
  const head = ".decl e, f, bad(x: symbol) .input e, f\nbad(x) :- e(x).\n";
  const folder = folderWith({
    ".git/HEAD": "",
    "a b/old.dl": head,
    "a b/new #1.dl": `${head}bad(x) :-\n  f(x).\n`,
    "a b/e.facts": "",
    "a b/f.facts": "old\n",
    "né/e.facts": "[{0}](x)\n[{0}](x)\n",
    "né/f.facts": "old\n",
  });
  const words = ["old.dl", "--new-program", "new #1.dl", "--new-facts", "../né", "--no-new", "bad"];
  const { code, results } = await runOf(join(folder, "a b"), "check", ...words);
  expect(code).toBe(1);
  expect(
    results.map(({ locations, relatedLocations = [] }) => [...locations, ...relatedLocations].map(placeOf)),
  ).toEqual([
    [{ uri: "a%20b/new%20%231.dl", startLine: 3, endLine: 4 }],
    [1, 2].map((startLine) => ({ uri: "n%C3%A9/e.facts", startLine })),
  ]);
  expect(results[0].message.text).toMatch(/^Undo insert bad\(x\) :- f\(x\)\.\nto avoid: existing bad\("old"\)\n/);
  expect(results[1].message.text).toContain('e("[{{0}}]\\u0028x)")');
});

test("under --git, places are the user's own, and SARIF has a removal at the gap that it left", async () => {
  const rules = ".decl m, ban, ok(x: number) .input m, ban\nok(x) :- m(x), !ban(x).\n";
  const top = folderWith({
    "sub/p.dl": `${rules}\nok(7).\n`,
    "sub/m.facts": "1\n2\n3\n",
    "sub/ban.facts": "8\n9\n3\n",
  });
  for (const words of [
    ["init", "-q"],
    ["add", "."],
    ["commit", "-qm", "base"],
  ])
    git(top, ...words);
  const folder = join(top, "sub");
  writeFileSync(join(folder, "p.dl"), `// a\n// b\n${rules}\n`);
  writeFileSync(join(folder, "ban.facts"), "9\n");
  const [{ results }, { stdout }] = await Promise.all([
    runOf(folder, "rollback", "p.dl", "--git", "HEAD", "--no-new", "ok", "--no-lost", "ok"),
    backout(folder, "explain", "p.dl", "--git", "HEAD", "ok(3)", "--all"),
  ]);
  expect(results.map(({ locations }) => placeOf(locations[0]))).toEqual([
    { uri: "sub/p.dl", startLine: 5 },
    { uri: "sub/ban.facts", startLine: 1 },
  ]);
  expect(stdout).toContain("ban(3)  removed fact, ban.facts:3\n");
});

test("without an answer the faults are the results, without a fault there are none, and without a verdict no list", async () => {
  const [impossible, clean, cut] = await Promise.all([
    runOf(folderWith({ ...ROUTES, "faults.txt": "existing path(5, 6)" }), "rollback", "."),
    runOf(folderWith({ ...ROUTES, "faults.txt": "missing path(5, 6)" }), "check", "."),
    runOf(folderWith(ENDLESS), "check", ".", "--max-tuples", "100"),
  ]);
  expect(impossible.results.map(({ ruleId, locations }) => [ruleId, placeOf(locations[0])])).toEqual([
    ["fault", { uri: "routes.dl", startLine: 2 }],
  ]);
  expect(clean).toMatchObject({ code: 0, results: [], invocations: [{ executionSuccessful: true }] });
  expect([cut.code, cut.results, cut.invocations[0].executionSuccessful]).toEqual([3, undefined, false]);
});

test("a pass has its warnings at their lines, and says what it compared", async () => {
  const folder = folderWith({
    "p.dl": ".decl a(x: number) .input a\n.decl bad(x: number) bad(x) :- a(x), none(x).\n.decl none(x: number)",
    "facts/a.facts": "",
    "update.in": "insert a(1)",
  });
  const { code, invocations, properties } = await runOf(folder, "check", ".", "--no-new", "bad");
  const [warning] = invocations[0].toolExecutionNotifications;
  expect([code, warning.level, placeOf(warning.locations[0])]).toEqual([0, "warning", { uri: "p.dl", startLine: 3 }]);
  expect(properties.compared).toEqual({ factsBefore: 0, factsAfter: 1, changedFacts: 1, changedRules: 0 });
});
