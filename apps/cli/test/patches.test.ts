import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith } from "./backout.js";

const RULES = '.decl e(x: symbol) .input e\n.decl bad(x: symbol) .output bad\nbad(x) :- e(x), contains("!", x).\n';
const ASK = ["p.dl", "--git", "HEAD~1..HEAD", "--no-new", "bad"];
const EXTRACT = ["--extract", 'cp e.facts "$BACKOUT_FACTS"'];

/** Its last commit adds a fault. */
function repository(): { folder: string; commit: string } {
  const folder = folderWith({ "p.dl": RULES, "e.facts": "a\n" });
  const settings = ["-c", "user.name=Zoë & Ann", "-c", "user.email=test@example.com"];
  const git = (...words: string[]): string =>
    execFileSync("git", [...settings, ...words], { cwd: folder, encoding: "utf8", env: { PATH: process.env.PATH } });
  for (const words of ["init --quiet", "add .", "commit --message=base"]) git(...words.split(" "));
  writeFileSync(join(folder, "e.facts"), "a\nb\n!\n");
  git("commit", "--all", "--message=<b>change", "--date=2020-02-03T10:00:00Z");
  return { folder, commit: git("rev-parse", "HEAD").trim() };
}

test.each([
  ["tracked facts", [], "analysis alone. It was not built", "(minimum)"],
  ["tracked facts with a build", ["--verify", "test -e p.dl"], "with `test -e p.dl` (2 runs)", "(minimum)"],
  ["lines", [...EXTRACT, "--by", "line"], "analysis alone. It was not built", "(minimum in lines)"],
  ["commits with a build", [...EXTRACT, "--by", "commit", "--verify", "true"], "with `true`", "(minimum in commits)"],
])(
  "for %s, every format says who made the change and what the patch was checked with",
  async (_, more, checks, status) => {
    const { folder, commit } = repository();
    const files = ["--patch", "fix", "--html", "html", "--markdown", "md", "--sarif", "sarif"];
    const { stdout } = await backout(folder, "check", ...ASK, ...more, ...files);
    const [html, markdown, sarif] = ["html", "md", "sarif"].map((name) => readFileSync(join(folder, name), "utf8"));
    for (const shown of [stdout, markdown, sarif])
      for (const part of [commit.slice(0, 10), "by Zoë & Ann on 2020-02-03", checks, status])
        expect(shown).toContain(part);
    for (const part of [commit.slice(0, 10), "by Zoë &#38; Ann on 2020-02-03", checks]) expect(html).toContain(part);
    expect(html).not.toContain("<b>change");
  },
);

test("the JSON has the commits, the unit and the command", async () => {
  const { folder, commit } = repository();
  const { stdout } = await backout(folder, "rollback", ...ASK, ...EXTRACT, "--verify", "! grep ! e.facts", "--json");
  expect(JSON.parse(stdout)).toMatchObject({
    by: "hunk",
    changes: [{ hunks: [{ commits: [{ commit, author: "Zoë & Ann", subject: "<b>change" }] }] }],
    verify: { command: "! grep ! e.facts", runs: 2, failsAfter: true },
    warningCount: 1,
  });
});

test("where nothing passes the command, no patch is written", async () => {
  const { code, stdout, stderr } = await backout(
    repository().folder,
    "rollback",
    ...ASK,
    "--verify",
    "false",
    "--patch",
    "fix",
  );
  expect([code, stdout]).toEqual([
    1,
    expect.stringContaining("no rollback gives the intended output and passes --verify"),
  ]);
  expect(stderr).toContain("nothing is written to fix");
});

test.each([
  [["p.dl", "--no-new", "bad", "--verify", "true"], "--verify needs --git"],
  [[...ASK, "--derived", "x"], "--derived needs --regenerate"],
  [[...ASK, "--regenerate", "true"], "--regenerate needs --derived"],
  [[...ASK, "--verify", "true", "--update", "u"], "--update gives changes that no patch can undo"],
])("%j is refused", async (words, message) => {
  expect(await backout(folderWith(), "rollback", ...words)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
