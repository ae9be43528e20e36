import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { saveSnapshot } from "@backout/core";
import { expect, test } from "vitest";
import { commit, git, mend, opened, plainRun, repository, text, write } from "./repository.js";

const HEAD = ".decl e(x: symbol) .input e\n.decl bad(x: symbol) .output bad\n";
const RULES = `${HEAD}bad(x) :- e(x), contains("!", x).\n`;
const CHOICE = ".decl c(k: number, x: symbol) choice-domain k\nbad(x) :- c(_, x).\n";
const LOST = { intent: { noLost: ["bad"] } };

test("rows are undone one by one, in every copy and every kind of file", async () => {
  const utf16 = (rows) => Buffer.from(`\ufeff${rows}`, "utf16le");
  const files = {
    crlf: ["a\r\nkeep\r\nb\r\n", "a\r\n!1\r\nc\r\n!1\r\nb\r\n", "a\r\nkeep\r\nc\r\nb\r\n"],
    open: ["a\nkeep", "a\nc", "a\nkeep\nc"],
    last: ["a\nkeep\n", "a", "a\nkeep\n"],
    'odd "é"\\ $(x)': ["a\n", "a\n!2\nc\n", "a\nc\n"],
    added: [null, "!3\nc\n", "c\n"],
    emptied: ["x\nb\nkeep\n", "x\n", "x\nkeep\n", ", headers=true"],
    "rows.json": [
      '[\n["a"],\n["keep"]\n]\n',
      '[\n["a"],\n["c"],\n["!4"]\n]\n',
      '[\n["a"],\n["keep"],\n["c"]\n]\n',
      ", IO=jsonfile",
    ],
    wide: [utf16("keep\n"), utf16("!5\né\n"), utf16("keep\né\n")],
    gz: [gzipSync("keep\n"), gzipSync("!6\nc\n"), "keep\nc\n"],
  };
  const entries = Object.entries(files);
  const program = entries.map(
    (
      [name, [, , , options = ""]],
      n,
    ) => `.decl e${n}(x: symbol) .input e${n}(filename=${JSON.stringify(name)}${options})
      bad(x) :- e${n}(x), contains("!", x). kept(${n}) :- e${n}("keep").\n`,
  );
  const at = (side) => Object.fromEntries(entries.map(([name, sides]) => [`f/${name}`, sides[side]]));
  const rules = `.decl bad(x: symbol) .decl kept(n: number) .output bad, kept\n${program.join("")}`;
  repository({ "p.dl": rules, ...at(0) }, at(1));
  expect((await mend({ facts: "f", intent: { noNew: ["bad"], noLost: ["kept"] } })).patch.note).toBeUndefined();
  for (const [name, [, , expected]] of entries) {
    const bytes = readFileSync(`f/${name}`);
    expect(name === "gz" ? gunzipSync(bytes) : bytes, name).toEqual(Buffer.from(expected));
  }
});

test("JSON on one line is written anew", async () => {
  const rules = RULES.replace(".input e", ".input e(IO=jsonfile)");
  repository({ "p.dl": rules, "e.json": '[["a"]]' }, { "e.json": '[["a"], ["!"], ["b"]]' });
  await mend();
  expect(JSON.parse(text("e.json"))).toEqual([["a"], ["b"]]);
});

test.each([
  ["a clause among others in its line", 'e("a").\n', 'e("a"). bad("x"). e("b").\n', 'e("a"). e("b").\n'],
  ["both copies of a clause", "", 'bad(x) :- e(x). // why\ne("b").\nbad(y) :-\n  e(y).\n', 'e("b").\n'],
  [
    "one line of a long clause, beside a comment that stays",
    'bad(x) :-\r\n  e(x),\r\n  x = "q".\r\n',
    'bad(x) :-\r\n  e(x),\r\n  x != "q".\r\n// new',
    'bad(x) :-\r\n  e(x),\r\n  x = "q".\r\n// new',
  ],
  [
    "an edit, in the place of the new version",
    'bad(x) :- e(x), x != "r", x != "s". // why\ne("a").\n',
    'e("a").\ne("q").\nbad(y) :- e(y), y != "s".\n// end\n',
    'e("a").\ne("q").\nbad(x) :- e(x), x != "r", x != "s". // why\n// end\n',
  ],
  [
    "an edit among other clauses in its line",
    'e("a"). bad(x) :- e(x). e("c").\n',
    'e("a"). bad(x) :- e(x), x != "r". e("c"). e("q").\n',
    'e("a"). bad(x) :- e(x). e("c"). e("q").\n',
  ],
  [
    "a swap of two rules under a choice domain",
    `${CHOICE}c(1, "q").\nc(1, "r").\n`,
    `${CHOICE}c(1, "r").\nc(1, "q").\ne("b").\n`,
    `${CHOICE}c(1, "q").\nc(1, "r").\ne("b").\n`,
  ],
  [
    "a clause of a component",
    '.comp C {\n  .decl r(x: symbol)\n  r("q").\n}\n.init c = C\nbad(x) :- c.r(x).\n',
    '.comp C {\n  .decl r(x: symbol)\n  r("z").\n}\n.init c = C\nbad(x) :- c.r(x).\ne("b").\n',
    '.comp C {\n  .decl r(x: symbol)\n  r("q").\n}\n.init c = C\nbad(x) :- c.r(x).\ne("b").\n',
  ],
  [
    "a clause whose relation and type went with it",
    '.type T <: symbol\n.decl h, other(x: T)\nh("q").\nbad(x) :- h(x).\n',
    'e("b").\n',
    '.type T <: symbol\n.decl h(x: T)\nh("q").\nbad(x) :- h(x).\ne("b").\n',
  ],
  [
    "a declaration with the clauses that need it",
    '.decl h(x: symbol)\nh("q").\nbad(x) :- h(x).\n',
    '.decl h(x: symbol, n: number)\nh("z", 1).\nbad(x) :- h(x, _).\ne("b").\n',
    '.decl h(x: symbol)\nh("q").\nbad(x) :- h(x).\ne("b").\n',
  ],
])("the patch undoes %s, and no more", async (_, before, after, expected) => {
  const head = before.includes("\r") ? HEAD.replaceAll("\n", "\r\n") : HEAD;
  repository({ "p.dl": head + before, "e.facts": "q\nr\n" }, { "p.dl": head + after });
  const { patch } = await mend({ intent: { noNew: ["bad"], noLost: ["bad"] } });
  expect([text("p.dl"), patch.note]).toEqual([head + expected, undefined]);
});

test("a column that an input has gained goes from its file too", async () => {
  const narrow = `${HEAD}.decl g(x: symbol)\n.input g\nbad(x) :- g(x).\n`;
  const wide = `${HEAD}.decl g(k: symbol, x: symbol)\n.input g\nbad(x) :- g(_, x).\n`;
  repository({ "p.dl": narrow, "e.facts": "", "g.facts": "j\nk\n" }, { "p.dl": wide, "g.facts": "j\tz\n" });
  const { patch } = await mend();
  expect([text("p.dl"), text("g.facts"), patch.note]).toEqual([narrow, "j\nk\n", undefined]);
});

test("a rule comes back with its input, and that with only the rows that it needs", async () => {
  const gone = '.decl g(x: symbol)\n.input g\nbad(x) :- g(x), x = "k".\n';
  repository({ "p.dl": HEAD + gone, "e.facts": "", "g.facts": "j\nk\n" }, { "p.dl": HEAD, "g.facts": null });
  await mend(LOST);
  expect([text("p.dl"), text("g.facts")]).toEqual([HEAD + gone, "k\n"]);
});

test("a rule of an include that was deleted comes back in the program's own file", async () => {
  repository(
    { "p.dl": `${HEAD}.include "more.dl"\n`, "more.dl": 'bad("k").\ne("j").\n', "e.facts": "" },
    { "p.dl": HEAD, "more.dl": null },
  );
  await mend(LOST);
  expect(text("p.dl")).toBe(`${HEAD}bad("k").\n`);
});

test("where one line changes several rules, the patch has whole hunks and says so", async () => {
  const component = '.comp C { .decl r(x: symbol) r("!"). r("y"). }\n.init a = C\n.decl n(x: symbol) .output n\n';
  const before = `${HEAD}${component}bad(x) :- b.r(x), x = "!".\n`;
  repository({ "p.dl": `${before}.comp D { .decl r(x: symbol) }\n.init b = D\n\n`, "e.facts": "" });
  commit({ "p.dl": `${before}.comp D { .decl r(x: symbol) }\n.init b = C\n\nn("stays").\n` });
  const { patch } = await mend({ ask: { drop: ['insert r("!").'] } });
  expect(patch.note).toMatch(/whole hunks/);
  expect([await plainRun("bad"), await plainRun("n")]).toEqual([[], ["stays"]]);
});

test("includes are read at each revision wherever they are found, and positions are the user's paths", async () => {
  const main = `${HEAD}.include "near.dl"\n.include "lib.dl"\n.include "local.dl"\n.include "../../outside.dl"\ne(__FILE__).\n`;
  repository(
    {
      "a/old.dl": main,
      "a/e.facts": "",
      "rules/near.dl": "",
      "a/near.dl": { link: "../rules/near.dl" },
      "lib/lib.dl": 'e("1").\n',
    },
    {
      "a/old.dl": null,
      "a/p.dl": main.replace("e(__FILE__).", ""),
      "rules/near.dl": '\nbad("x").\n',
      "lib/lib.dl": "",
    },
  );
  write({ "a/local.dl": 'e("2").', "../outside.dl": 'e("3").', "lib/lib.dl": "not committed, and not read" });
  process.chdir("a");
  const { problem } = await opened({ includeDirs: ["../lib"] });
  const located = await problem.locate(problem.changes);
  expect(located.map(({ op, position }) => `${op} ${position.file}:${position.line}`)).toEqual([
    "remove ../lib/lib.dl:1",
    "remove old.dl:7",
    "insert near.dl:2",
  ]);
  expect((await mend({ includeDirs: ["../lib"] })).patch.applyIn).toBe("..");
  expect(text("near.dl")).toBe("\n");
});

test("the working tree has what is staged, unstaged, hidden from git or not yet added, and nothing of the user's is touched", async () => {
  const inputs = ["f", "g", "h"].map((name) => `.decl ${name}(x: symbol) .input ${name} e(x) :- ${name}(x).\n`);
  repository({ "p.dl": RULES + inputs.join(""), "e.facts": "a\n", "f.facts": "", "g.facts": "" });
  write({ "e.facts": "a\n!staged\n", "f.facts": "!unstaged\nb\n", "g.facts": "!hidden\n", "h.facts": "!new\nc\n" });
  git("add", "e.facts");
  git("update-index", "--assume-unchanged", "g.facts");
  write({ ".git/hooks/post-index-change": { script: "#!/bin/sh\ntouch .git/ran" }, ".git/info/attributes": "* -diff" });
  const settings = "diff.noprefix=true diff.external=false color.ui=always core.splitIndex=true diff.context=0";
  for (const setting of settings.split(" ")) git("config", ...setting.split("="));
  const state = () => execFileSync("sh", ["-c", "find .git -type f | sort | xargs cksum"], { encoding: "utf8" });
  const before = state();
  const { cost, patch } = await mend({ range: "HEAD" });
  expect([cost, state()]).toEqual([4, before]);
  expect(String(patch.bytes)).toContain("+++ b/f.facts\n@@ -1,2 +1 @@\n-!unstaged\n b\n");
  expect(await plainRun("e")).toEqual(["a", "b", "c"]);
});

test("files are read and patched through the user's line ends and filters", async () => {
  repository();
  git("config", "core.autocrlf", "true");
  for (const way of ["clean", "smudge"]) git("config", `filter.rot.${way}`, "tr a-z n-za-m");
  commit({ ".gitattributes": "e.facts filter=rot", "p.dl": RULES.replaceAll("\n", "\r\n"), "e.facts": "a\r\n" });
  commit({ "e.facts": "a\r\n!x\r\nb\r\n" });
  expect((await mend()).labels).toEqual(['insert e("!x")']);
  expect(text("e.facts")).toBe("a\r\nb\r\n");
});

test("a localization's patch leaves the answer alone, also in a linked worktree and from a snapshot", async () => {
  repository({ "p.dl": RULES, "e.facts": "a\nb\n" });
  await saveSnapshot({ program: "p.dl", file: "../base.snapshot" });
  git("worktree", "add", "-b", "topic", "../linked");
  commit({ "e.facts": "elsewhere\n" });
  process.chdir("../linked");
  commit({ "e.facts": "a\n!\nc\n" });
  await mend({ verb: "localize", range: "main...HEAD", snapshot: "../base.snapshot" });
  expect(text("e.facts")).toBe("a\nb\n!\n");
  await expect(opened({ range: "main..HEAD", snapshot: "../base.snapshot" })).rejects.toThrow(/stale/);
});

test("a submodule's rules are read at the commit that each end has, and patched in its working tree", async () => {
  repository();
  git("init", "--template=", "lib");
  process.chdir("lib");
  commit({ "rules.dl": "" });
  process.chdir("..");
  commit({ "p.dl": `${HEAD}.include "lib/rules.dl"\n`, "e.facts": "" });
  process.chdir("lib");
  commit({ "rules.dl": 'e("b").\nbad("x").\n' });
  process.chdir("..");
  expect((await opened({ range: "HEAD" })).changes).toHaveLength(2);
  commit({});
  await mend();
  expect(text("lib/rules.dl")).toBe('e("b").\n');
});

test("a revision that is unknown, or beyond a shallow clone, gets what to do, and never reaches a shell", async () => {
  repository({ "p.dl": RULES, "e.facts": "" }, {});
  for (const range of ["$(touch ran)", "--output=ran", "HEAD..HEAD:p.dl"])
    await expect(opened({ range })).rejects.toThrow(/unknown revision.*git fetch/s);
  expect(existsSync("ran")).toBe(false);
  git("clone", "--depth=1", `file://${process.cwd()}`, "../shallow");
  process.chdir("../shallow");
  await expect(opened()).rejects.toThrow(/HEAD~1.*--unshallow/s);
});

test("an input that only an undone rule reads keeps its changes", async () => {
  const rules = `${HEAD}.decl g(x: symbol) .input g\nbad(x) :- e(x).\n`;
  repository(
    { "p.dl": rules, "e.facts": "", "g.facts": "a\n" },
    { "p.dl": `${rules}bad(x) :- g(x).\ne("z") :- false.\n`, "g.facts": "a\nb\n" },
  );
  expect((await mend()).patch.note).toBeUndefined();
  expect([text("p.dl"), text("g.facts")]).toEqual([`${rules}e("z") :- false.\n`, "a\nb\n"]);
});

test("a row comes back in the file that its relation reads now, in that file's form", async () => {
  const rules = (options) =>
    `.decl e(x: symbol, y: symbol) .input e${options}\n.decl bad(x: symbol) .output bad\nbad(x) :- e(x, _).`;
  repository(
    { "p.dl": rules(""), "e.facts": "a\tx\nb\ty\n" },
    { "p.dl": rules('(filename="e.csv", delimiter=",")'), "e.facts": null, "e.csv": "a,x\n" },
  );
  await mend(LOST);
  expect([text("e.csv"), existsSync("e.facts")]).toEqual(["a,x\nb,y\n", false]);
});
