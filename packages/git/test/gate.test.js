import { expect, test } from "vitest";
import { commit, git, mend, opened, plainRun, repository, text, write } from "./repository.js";

const RULES = ".decl e(x: symbol) .input e\n.decl bad(x: symbol) .output bad\nbad(x) :- e(x).\n";
const TWO = `${RULES}.decl g(x: symbol) .input g\n.decl other(x: symbol) .output other\nother(x) :- g(x).\n`;
const ROWS = Array.from({ length: 20 }, (_, n) => `row ${n}\n`).join("");

async function warningsOf(options) {
  const warnings = [];
  await opened({ ...options, onWarning: ({ message }) => warnings.push(message) });
  return warnings;
}

test("untracked facts give no verdict, unless only rules have changed or their changes are given", async () => {
  repository({ "p.dl": RULES, ".gitignore": "*.facts", "e.facts": "a\n" }, { source: "new" });
  const refused = /git does not track e.facts, so no fact/;
  for (const range of ["HEAD~1..HEAD", "HEAD~1", "HEAD"]) await expect(opened({ range })).rejects.toThrow(refused);
  expect((await opened({ update: { text: 'insert e("b")' } })).changes).toEqual(['insert e("b")']);
  commit({ "p.dl": `${RULES}// No rule is new.` });
  await expect(opened()).rejects.toThrow(refused);
  commit({ "p.dl": `${RULES}bad("x").` });
  expect(await warningsOf()).toEqual([expect.stringMatching(/does not track e.facts, so both states/)]);
  await expect(opened({ range: "HEAD~3..HEAD" })).rejects.toThrow(refused);
});

test("tracked facts count only if the question reads them", async () => {
  repository({ "p.dl": TWO, ".gitignore": "e.facts", "e.facts": "a\n", "g.facts": "" }, { "g.facts": "b\n" });
  await expect(opened({ only: { intent: { noNew: ["bad"] } } })).rejects.toThrow(/does not track e.facts/);
  expect(await warningsOf({ only: { intent: { noNew: ["other"] } } })).toEqual([]);
  expect(await warningsOf()).toEqual([expect.stringMatching(/does not track e.facts, so both states/)]);
});

test.each([
  ["tracked facts", { "p.dl": RULES, "e.facts": "a\n" }],
  ["no input", { "p.dl": '.decl bad(x: symbol) .output bad bad("a").' }],
])("a change that changes nothing passes, with %s", async (_, files) => {
  repository(files, { notes: "new" });
  expect(await mend()).toMatchObject({ status: "minimum", cost: 0 });
});

test("a fact file that is gone after the change, or only from the index, stops the question", async () => {
  repository({ "p.dl": RULES, "e.facts": "" }, { "e.facts": null });
  await expect(opened()).rejects.toThrow(/facts of e .*\(in HEAD\).*git tracks it/s);
  commit({ "e.facts": "a\n" });
  git("rm", "--cached", "e.facts");
  write({ "e.facts": "a\nb\n" });
  await expect(opened({ range: "HEAD" })).rejects.toThrow(/facts of e .*\(in the working tree\)/);
});

test.each([
  ["that git sees", `${ROWS}lost\n`, ROWS],
  ["too small for git to see", "lost\n", ""],
])("facts are followed through a move %s, and a lost row comes back in the new place", async (_, before, after) => {
  repository(
    { "p.dl": TWO, "facts/e.facts": before, "facts/g.facts": "g\n" },
    { facts: null, "new/data/e.facts": after, "new/data/g.facts": "g\nh\n" },
  );
  const { revisions, problem, changes } = await opened({ facts: "new/data" });
  expect(changes.toSorted()).toEqual(['insert g("h")', 'remove e("lost")']);
  const removal = (await problem.locate(problem.changes)).find(({ op }) => op === "remove");
  expect(revisions.named(removal.position.file)).toBe("facts/e.facts");
  await mend({ facts: "new/data", intent: { noLost: ["bad"] } });
  expect(text("new/data/e.facts")).toBe(before);
  expect(await plainRun("other", { facts: "new/data" })).toEqual(["g", "h"]);
});

test("a moved folder is followed where the program names its files anew", async () => {
  const rules = RULES.replace(".input e", '.input e(filename="rows.tsv")');
  repository({ "p.dl": RULES, "e.facts": "a\nb\n" }, { "p.dl": rules, "e.facts": null, "data/rows.tsv": "b\n" });
  expect((await opened({ facts: "data" })).changes).toEqual(['remove e("a")']);
});

test("one renamed file is followed, beside others that stay", async () => {
  repository({ "old.facts": `${ROWS}lost\n`, "g.facts": "g\n" }, { "p.dl": TWO, "old.facts": null, "e.facts": ROWS });
  expect((await opened()).changes).toEqual(['remove e("lost")']);
  await mend({ intent: { noLost: ["bad"] } });
  expect(text("e.facts")).toBe(`${ROWS}lost\n`);
});

test("facts that may have come from two folders are refused, unless git can tell", async () => {
  repository({ "p.dl": RULES, "a/e.facts": `${ROWS}lost\n`, "b/e.facts": "b\n" }, { a: null, b: null });
  commit({ "c/e.facts": "c\n" });
  await expect(opened({ range: "HEAD~2..HEAD", facts: "c" })).rejects.toThrow(/from a or from b/);
  commit({ "c/e.facts": ROWS });
  expect((await opened({ range: "HEAD~3..HEAD", facts: "c" })).changes).toEqual(['remove e("lost")']);
});

test("an extractor must give a fact at some end, and for a pass at the end after", async () => {
  const extract = 'cat source > "$BACKOUT_FACTS/e.facts"';
  repository({ "p.dl": RULES, source: "" }, { source: "a\n" }, { source: "" });
  await expect(opened({ extract, range: "HEAD~2..HEAD" })).rejects.toThrow(/no fact for HEAD or for HEAD~2/);
  expect(await warningsOf({ extract })).toEqual(["the command of --extract gives no fact for HEAD"]);
  await expect(mend({ extract })).rejects.toThrow(/no fact for HEAD, so having no fault there shows nothing/);
  expect(await warningsOf({ extract, range: "HEAD~2..HEAD~1" })).toEqual([]);
  await mend({ extract, intent: { noLost: ["bad"] } });
  expect(text("source")).toBe("a\n");
});
