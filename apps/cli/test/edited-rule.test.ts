import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith } from "./backout.js";

const HEAD = ".decl opened, closed, leak(f: symbol) .input opened, closed\n";
const OLD = "leak(f) :- opened(f), !closed(f).";
const NEW = "leak(f) :- opened(f).";
const FILES = {
  "p.dl": `${HEAD}${OLD}\n`,
  "new.dl": `${HEAD}\n${NEW}\n`,
  "opened.facts": "a\nb\n",
  "closed.facts": "a\n",
};
const PROBLEM = ["p.dl", "--new-program", "new.dl"];

test.each([
  ["check", "Roll back"],
  ["localize", "Caused by"],
])("%s shows an edited rule as one change in every format", async (verb, lead) => {
  const folder = folderWith(FILES);
  const words = [verb, ...PROBLEM, "--no-new", "leak"];
  const files = ["--sarif", "sarif", "--html", "html", ...(verb === "check" ? ["--markdown", "markdown"] : [])];
  const [text, json] = await Promise.all([backout(folder, ...words, ...files), backout(folder, ...words, "--json")]);
  const read = (file: string): string => readFileSync(join(folder, file), "utf8");
  const headline = `${lead} 1 of 1 change`;

  expect(text.stdout).toContain(`${headline} (minimum):
  the edited rule of leak (1 change)
    remove ${OLD}  // p.dl:2
    insert ${NEW}  // new.dl:3
`);
  const edit = {
    op: "replace",
    rule: NEW,
    position: { file: "new.dl", line: 3, column: 1 },
    replaces: { rule: OLD, position: { file: "p.dl", line: 2, column: 1 } },
  };
  expect(JSON.parse(json.stdout)).toMatchObject({
    status: "minimum",
    cost: 1,
    changes: [edit],
    accounts: [{ cost: 1, changes: [edit] }],
    compared: { changedFacts: 0, changedRules: 1 },
  });
  const [result, ...others] = JSON.parse(read("sarif")).runs[0].results;
  expect([result.locations[0].physicalLocation.region, others]).toEqual([{ startLine: 3 }, []]);
  expect(result.message.text).toContain(`this edit:\nremove ${OLD}\ninsert ${NEW}\n`);
  for (const part of [headline, OLD, NEW, '<span class="quiet">1 change</span>']) expect(read("html")).toContain(part);
  if (verb === "check") for (const part of [headline, OLD, NEW]) expect(read("markdown")).toContain(part);
});

test.each([OLD, NEW])("to keep %s is to keep the whole edit", async (rule) => {
  const { stdout } = await backout(folderWith(FILES), "rollback", ...PROBLEM, "--no-new", "leak", "--keep", rule);
  expect(stdout).toContain("Impossible");
});

test("explain shows both versions, and the literal by which they part", async () => {
  const folder = folderWith(FILES);
  const [gained, lost] = await Promise.all([
    backout(folder, "explain", ...PROBLEM, 'leak("a")'),
    backout(folder, "explain", "new.dl", "--new-program", "p.dl", 'leak("a")'),
  ]);
  expect(gained.stdout).toContain(`└─ + ${NEW}  new.dl:3, edited rule
   └─ - ${OLD}  p.dl:2, the old version
      └─ ✗ !closed("a")  fails here
         └─   closed("a")  fact

Where an edit let it through:
  the rule at new.dl:3 was edited: !closed("a") failed in the old version
`);
  expect(lost.stdout).toContain(`Where it broke:
  the rule at p.dl:2 was edited: !closed("a") fails in the new version

Rules:
  new.dl:3 (old)  ${NEW}
  p.dl:2 (new)  ${OLD}
`);
});

test("a rule with a comment is printed on one line that still is that rule", async () => {
  const rule = 'leak(f) :- // see "http://x"\n  opened(f), f != "//".';
  const folder = folderWith({ ...FILES, "new.dl": `${HEAD}${OLD}\n${rule}\n` });
  const { stdout } = await backout(folder, "rollback", ...PROBLEM, "--no-new", "leak");
  expect(stdout).toContain('  insert leak(f) :- opened(f), f != "//".  // new.dl:3');
});
