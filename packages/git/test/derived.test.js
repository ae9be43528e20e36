import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { commit, git, mend, opened, repository, text, write } from "./repository.js";
import { RULES, source, USES } from "./toy.js";

const LOCK = '{ sed "s/^/use /" wanted | sort; cksum < wanted; } > src/lock';
const LOCKED = { extract: USES, derived: ["src/lock"], regenerate: LOCK };

/** Commits sources with what a command makes of them. */
function generate(files, command = LOCK) {
  write({ "src/web": "use log\n", ...files });
  execSync(command);
  commit({});
}

function isFresh(command = LOCK) {
  git("add", "--all");
  execSync(command);
  return git("diff") === "";
}

test.each(["hunk", "line", "commit"])("by %s, a source is undone and its lock file made again", async (by) => {
  repository();
  generate({ "p.dl": RULES, wanted: source() });
  generate({ wanted: source({ 3: "db" }) });
  generate({ wanted: source({ 3: "db", 15: "fresh" }) });
  const { cost, changeCount, extractions } = await mend({ ...LOCKED, range: "HEAD~2..HEAD", ask: { by } });
  expect([cost, changeCount, extractions.count]).toEqual([1, 2, 3]);
  expect([text("wanted"), isFresh()]).toEqual([source({ 15: "fresh" }), true]);
});

test("in a derived folder, a file comes and goes with its source, though the command removes none and goes by times", async () => {
  const each = 'cd in; for f in *; do [ "../src/$f" -nt "$f" ] || sed "s/^/use /" "$f" > "../src/$f"; done';
  repository();
  generate({ "p.dl": RULES, "in/gone": "db\n", "in/same": "x\n" }, each);
  generate({ "in/gone": null, "src/gone": null, "in/new": "y\ndb\nz\n", "in/fine": "ok\n" }, each);
  await mend({ extract: USES, derived: ["src"], regenerate: each, intent: { noNew: ["bad"], noLost: ["bad"] } });
  expect([existsSync("src/new"), text("src/gone"), text("src/fine")]).toEqual([false, "use db\n", "use ok\n"]);
});

test("tracked facts may be derived, with no extractor", async () => {
  const regenerate = `awk '{ print "wanted\\t" FNR "\\t" $1 }' wanted > uses.facts`;
  repository();
  generate({ "p.dl": RULES, wanted: source() }, regenerate);
  generate({ wanted: source({ 3: "db", 15: "fresh" }) }, regenerate);
  expect((await mend({ derived: ["uses.facts"], regenerate })).labels).toEqual(["wanted:4"]);
  expect(isFresh(regenerate)).toBe(true);
});

test("a fault that was written into a derived file goes by making it again", async () => {
  repository();
  generate({ "p.dl": RULES, wanted: source() });
  commit({ "src/lock": `${text("src/lock")}use db\n` });
  const warnings = [];
  const { cost, notes } = await mend({ ...LOCKED, onWarning: ({ message }) => warnings.push(message) });
  expect([cost, notes, git("diff", "HEAD~1")]).toEqual([0, [expect.stringMatching(/derived files again/)], ""]);
  expect(warnings).toEqual([expect.stringMatching(/^src\/lock in HEAD is not what the command of --regenerate makes/)]);
});

test("a lock file that would keep the fault is made from the one before", async () => {
  const sticky = 'sed "s/^/use /" wanted | sort -u - src/lock -o src/lock';
  repository();
  generate({ "p.dl": RULES, wanted: source(), "src/lock": "" }, sticky);
  generate({ wanted: source({ 3: "db", 15: "fresh" }) }, sticky);
  const { labels, notes } = await mend({ ...LOCKED, regenerate: sticky });
  expect([labels, notes]).toEqual([["wanted:4"], [expect.stringMatching(/from those of the state before/)]]);
  expect(git("diff", "-U0", "src/lock").match(/^[-+]use.*/gm)).toEqual(["-use db"]);
});

test("a mix on which the command fails takes in the hunk of its error, and other files that it writes are left out", async () => {
  const regenerate = `grep -qx db wanted || ! grep -Hn "needs db" wanted || exit 1; echo x >> src/web; ${LOCK}`;
  repository();
  generate({ "p.dl": RULES, wanted: source() });
  generate({ wanted: source({ 3: "db", 9: "fresh", 15: "needs db" }) });
  await mend({ ...LOCKED, regenerate });
  expect([text("wanted"), text("src/web")]).toEqual([source({ 9: "fresh" }), "use log\n"]);
});

test("a path that git lacks, and a command that works on neither end, are errors", async () => {
  repository();
  generate({ "p.dl": RULES, wanted: "" });
  generate({ wanted: "db\n" });
  await expect(opened({ ...LOCKED, derived: ["src/lok"] })).rejects.toThrow(/--derived src\/lok names no file/);
  await expect(mend({ ...LOCKED, regenerate: "echo oops; exit 3" })).rejects.toThrow(
    /--regenerate exited with 3 on HEAD.*oops/s,
  );
});
