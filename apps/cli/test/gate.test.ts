import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith, outcomeOf, start } from "./backout.js";
import { ROUTES } from "./problems.js";

const REPORTS = ["--json", "--markdown", "out.md", "--sarif", "out.sarif", "--html", "out.html"];

test("no question passes without an update, in the shell neither", async () => {
  const folder = folderWith(ROUTES);
  const flags = ["routes.dl", "-F", "facts", "--no-new", "path"];
  const outcomes = await Promise.all([
    ...["check", "rollback", "localize"].map((verb) => backout(folder, verb, ...flags)),
    outcomeOf(start(folder, "shell", ...flags), "rollback\n"),
  ]);
  for (const outcome of outcomes)
    expect(outcome).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining("no update is given") });
});

test("a pass says what was compared, and every report has the warnings, as text and within bounds", async () => {
  const lone = Array.from({ length: 150 }, (_, n) => `root("${n}") :- member(lone, "none").\n`).join("");
  const folder = folderWith({
    "p.dl": `.decl member(user: symbol, team: symbol) .input member .decl root(user: symbol) .output root\n${lone}`,
    "facts/member.facts": "ann\tdev\n",
    "facts.new/member.facts": "ann\tdev\nbob\tdev\t<b>```{0}\ncat\tdev\n",
  });
  const sentence = "Compared 1 fact before with 3 after: 2 changed facts and 0 changed rules.";
  const compared = { factsBefore: 1, factsAfter: 3, changedFacts: 2, changedRules: 0 };
  expect((await backout(folder, "check", ".", "--no-new", "root")).stdout).toContain(sentence);
  const { code, stdout, stderr } = await backout(folder, "check", ".", "--no-new", "root", "-w", ...REPORTS);
  expect([code, stderr]).toEqual([0, ""]);
  const [comment, sarif, page] = ["md", "sarif", "html"].map((it) => readFileSync(join(folder, `out.${it}`), "utf8"));

  const json = JSON.parse(stdout);
  expect([json.compared, json.warningCount, json.warnings.length]).toEqual([compared, 151, 100]);
  expect(json.warnings[1]).toMatchObject({ position: { file: "facts.new/member.facts", line: 2 } });
  for (const report of [comment, sarif, page]) expect(report).toContain(sentence);
  expect(comment).toMatch(/151 warnings\*\*\n\n````text\n.*member\.facts:2: .*<b>```\{0\}.*and 131 more\n````\n$/s);
  expect(page).toMatch(/member\.facts:2: .*&#60;b&#62;.*and 51 more/s);
  const [{ invocations, properties }] = JSON.parse(sarif).runs;
  expect(properties.compared).toEqual(compared);
  expect(invocations[0].toolExecutionNotifications[1]).toMatchObject({
    level: "warning",
    message: { text: expect.stringContaining("{{0}}") },
    locations: [{ physicalLocation: { artifactLocation: { uri: "facts.new/member.facts" } } }],
  });
});
