import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { git, mend, repository, text, write } from "./repository.js";
import { BUILD, patched, RULES, source, USES } from "./toy.js";

const BASE = { "p.dl": RULES, "src/web": source() };
const LOG = '"$BACKOUT_REPOSITORY/../log"';

test("a call goes with its import, and the command sees no mix that has a fault", async () => {
  repository(BASE, { "src/web": source({ 1: "use db", 5: "use log", 10: "call db", 15: "call log" }) });
  const verify = `grep -c "use db" src/web >> ${LOG}; ${BUILD}`;
  const { groups, verification } = await mend({ extract: USES, verify });
  expect(patched()).toEqual(["-use db", "-call db"]);
  expect(groups.map(({ neededFor, accountsFor }) => [neededFor, accountsFor.count])).toEqual([
    [undefined, 1],
    ["verify", 0],
  ]);
  // The first run is on the state after.
  expect([text("../log"), verification]).toEqual(["1\n0\n0\n", { command: verify, count: 3, failsAfter: false }]);
});

test("with no fault, the command does not run", async () => {
  repository(BASE, { "src/web": source({ 1: "use log" }) });
  expect(await mend({ extract: USES, verify: `touch ${LOG}` })).toMatchObject({ status: "minimum", cost: 0 });
  expect(existsSync("../log")).toBe(false);
});

test("a state after that fails is told, and the rollback mends that too", async () => {
  repository(BASE, { "src/web": source({ 1: "use db", 8: "note", 15: "call typo" }) });
  const warnings = [];
  const { verification } = await mend({ extract: USES, verify: BUILD, onWarning: (it) => warnings.push(it.message) });
  expect(patched()).toEqual(["-use db", "-call typo"]);
  expect(verification.failsAfter).toBe(true);
  expect(warnings).toEqual([expect.stringMatching(/--verify exited with 1 on HEAD.*src\/web:18: unknown typo/s)]);
});

test("a mix that fails is no answer, though it is the whole change", async () => {
  repository(BASE, { "src/web": source({ 1: "use db", 8: "note" }) });
  const { status, notes } = await mend({ extract: USES, verify: "false" });
  expect([status, notes]).toEqual(["impossible", [expect.stringMatching(/none of them passes the command/)]]);
});

test("where no part builds, the answer says that it is the whole change", async () => {
  repository(BASE, { "src/web": source({ 1: "use db", 10: "call db" }) });
  const { status, notes } = await mend({ extract: USES, verify: BUILD });
  expect([status, notes]).toEqual(["minimum", [expect.stringMatching(/whole change: no smaller part passes/)]]);
});

test("a name that the last frame of a traceback quotes brings its declaration back", async () => {
  const noise = Object.fromEntries([2, 4, 6, 8, 12, 14].map((at) => [at, "note"]));
  repository(
    { ...BASE, "src/lib": source({ 16: "def helper" }), "src/web": source({ 10: "helper()" }) },
    { "src/lib": source(noise), "src/web": source({ ...noise, 10: "use db" }) },
  );
  const traceback = `Traceback (most recent call last):\\n  File "src/lib", line 3\\n  File "src/web", line 15\\nImportError: no \\047helper\\047 in \\047lib\\047`;
  const verify = `! grep -q helper src/web || grep -q helper src/lib || { printf '${traceback}'; exit 1; }`;
  const { extractions } = await mend({ extract: USES, verify });
  expect([patched(), extractions.count]).toEqual([["+def helper", "-use db", "+helper()"], 5]);
});

test("an error that names nothing leads to the file that defines a word of its line", async () => {
  const noise = Object.fromEntries([2, 4, 6, 8, 12, 14].map((at) => [at, "open db"]));
  repository(
    {
      ...BASE,
      "src/a": source(),
      "src/lib": source({ 0: "class Pool", 9: "takes 1" }),
      "src/web": source({ 10: "Pool 1" }),
    },
    {
      "src/a": source(noise),
      "src/lib": source({ 0: "class Pool", 9: "takes 2" }),
      "src/web": source({ 10: "use db" }),
    },
  );
  const verify = '! grep -q "Pool 1" src/web || grep -q "takes 1" src/lib || { echo "src/web:11: too few"; exit 1; }';
  const { labels, extractions } = await mend({ extract: USES, verify });
  expect([labels, extractions.count]).toEqual([["src/lib:11", "src/web:11"], 5]);
});

test("a build that says nothing still gets an answer from which no hunk can go", async () => {
  const noise = Object.fromEntries([4, 6, 8, 12, 14, 16].map((at) => [at, `note ${at}`]));
  repository({ ...BASE, "src/a": source() }, { "src/a": source(noise), "src/web": source({ ...noise, 1: "use db" }) });
  await mend({ extract: USES, verify: 'grep -q "use db" src/web || ! grep -q "note 14" src/a' });
  expect(patched()).toEqual(["-note 14", "-use db"]);
});

test("where no hunk builds without the others, one of them names the fault", async () => {
  repository({ ...BASE, "src/lib": "" }, { "src/lib": "db\n", "src/web": source({ 1: "use db" }) });
  const { groups } = await mend({ extract: `[ "$(grep -c db src/lib)" = "$(grep -c db src/web)" ] && ${USES}` });
  expect(groups).toMatchObject([
    { neededFor: "build", isJoint: false, accountsFor: { count: 0 } },
    { neededFor: "build", isJoint: true, accountsFor: { faults: [{ tuple: 'bad("src/web")' }] } },
  ]);
});

test("a new file is not deleted while a line names it, unless nothing else passes", async () => {
  repository(BASE, { "src/store": "use db\n", "src/web": source({ 1: "use store", 9: "the store is shut" }) });
  const { labels, status, groups } = await mend({ extract: USES });
  expect([labels, status, groups[1].neededFor]).toEqual([["src/store (added)", "src/web:2"], "verified", "name"]);
  git("checkout", ".");
  const kept = await mend({ extract: USES, ask: { keep: ["src/web"] } });
  expect([kept.labels, kept.notes]).toEqual([["src/store (added)"], [expect.stringMatching(/still names/)]]);
});

test.each([
  ['import { a } from "./lib/store.js";', "src/lib/store.ts", true],
  ['const a = require("../src/lib");', "src/lib/index.js", true],
  ["from .lib import store", "src/lib/store.py", true],
  ["import src.lib.store", "src/lib/store.py", true],
  ["pub mod store;", "src/store.rs", true],
  ['#include "store.h"', "src/store.h", true],
  ["cc -c store.c", "src/store.c", true],
  ["  - store", "src/store.yml", true],
  ["var a = new Store();", "src/Store", true],
  ['import "./store/old";', "src/store.ts", false],
  ["store.get(key)", "src/lib/store.ts", false],
  ['import "./lib/store";', "src/lib/store.test.ts", false],
  ['import "./lib/old";', "src/lib/index.ts", false],
  ['import "./old";', "src/far/away/old.ts", false],
])("whether %s names %s", async (line, path, isNamed) => {
  repository(
    { ...BASE, "src/old.ts": "", "src/lib/old.ts": "" },
    { [path]: "use db\n", "src/web": source({ 1: line }) },
  );
  const { cost } = await mend({ extract: USES.replace("src/*", "$(find src -type f)") });
  expect(cost).toBe(isNamed ? 2 : 1);
});

const POLICY = `.decl member(user: symbol, team: symbol) .decl admin(team: symbol) .input member, admin
.decl bad(user: symbol) .output bad
bad(user) :- member(user, team), admin(team).\n`;
const TRACKED = { "p.dl": POLICY, "member.facts": "", "admin.facts": "", notes: source() };
const GRANT = { "member.facts": "bob\tdev\ncat\tdev\nann\tweb\n", "admin.facts": "dev\n" };

test("with tracked facts, an answer that passes stays the minimum, after one run on it", async () => {
  repository(TRACKED, GRANT);
  const { labels, status, verification } = await mend({ verify: "true" });
  expect([labels, status, verification.count, patched()]).toEqual([['insert admin("dev")'], "minimum", 2, ["-dev"]]);
});

test("with tracked facts, the next best answer is taken where the best fails", async () => {
  repository(TRACKED, GRANT);
  const { status, alternatives } = await mend({ verify: "grep -q dev admin.facts", ask: { alternatives: 2 } });
  expect([status, alternatives.length, patched()]).toEqual(["minimum", 1, ["-bob\tdev", "-cat\tdev"]]);
});

test("with tracked facts, errors lead to other rows and to the hunks of other files", async () => {
  const members = `${Array.from({ length: 30 }, (_, n) => `user${n}\tdev\n`).join("")}ann\tweb\n`;
  repository(TRACKED, { ...GRANT, "member.facts": members, notes: source({ 3: "ask web", 12: "ask dev" }) });
  const verify = "grep -q dev admin.facts || ! grep -nE 'ask dev|user7' notes member.facts";
  const { labels } = await mend({ verify });
  expect(labels).toEqual(['insert admin("dev")', 'insert member("user7", "dev")', "notes:14"]);
  expect(patched()).toEqual(["-dev", "-user7\tdev", "-ask dev"]);
});

test("with tracked facts, groups, costs and --keep hold for what the command adds", async () => {
  repository(TRACKED, { ...GRANT, notes: source({ 3: "ask dev" }) });
  const verify = "grep -q dev admin.facts || ! grep -Hn dev notes";
  const groupBy = ({ relation }) => relation;
  const { groups, cost } = await mend({ verify, ask: { groupBy, costs: { member: 5 }, keep: ["notes"] } });
  expect([groups.map(({ label }) => label), cost, text("member.facts")]).toEqual([["member"], 5, ""]);
});

test("with tracked facts in the working tree, the command sees the files that are not added yet", async () => {
  repository(TRACKED);
  write({ ...GRANT, fresh: "" });
  expect((await mend({ range: "HEAD", verify: "test -e fresh" })).labels).toEqual(['insert admin("dev")']);
});
