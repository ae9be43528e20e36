import { execFileSync, spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { backout, COMMAND, folderWith, outcomeOf } from "./backout.js";

const RULES = '.decl e(x: symbol) .input e\n.decl bad(x: symbol) .output bad\nbad(x) :- e(x), contains("!", x).\n';
const COPY = 'cp e.facts "$BACKOUT_FACTS"';
const ASK = ["p.dl", "--git", "HEAD", "--no-new", "bad"];

function git(cwd: string, ...words: string[]): string {
  const settings = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  return execFileSync("git", [...settings, ...words], { cwd, encoding: "utf8", env: { PATH: process.env.PATH } });
}

/** A repository whose working tree has other facts than its commit. */
function repository(before: string, after: string): string {
  const folder = folderWith({ "p.dl": RULES, "e.facts": before });
  for (const words of ["init --quiet", "add .", "commit --message=base"]) git(folder, ...words.split(" "));
  writeFileSync(join(folder, "e.facts"), after);
  return folder;
}

/** Starts an extraction that hangs on a mix, with children that leave its group. Tells their ids once they run. */
async function hanging(...more: string[]) {
  const [folder, temporary, marks] = [repository("a\nb\n", "!\na\nb\nc\n"), folderWith(), folderWith()];
  const hang = `sleep 100 & a=$!; timeout 100 sleep 100 & echo $$ $a $! > ${marks}/new; mv ${marks}/new ${marks}/ids; wait`;
  const extract = `if grep -q c e.facts && ! grep -q ! e.facts; then ${hang}; fi; ${COPY}`;
  const env = { PATH: process.env.PATH, TMPDIR: temporary };
  const child = spawn(process.execPath, [COMMAND, "rollback", ...ASK, "--extract", extract, ...more], {
    cwd: folder,
    env,
  });
  const outcome = outcomeOf(child);
  const ids = await vi.waitFor(() => readFileSync(join(marks, "ids"), "utf8").trim().split(" "), 30_000);
  const isAlive = (id: string): boolean =>
    existsSync(`/proc/${id}`) && !/\) Z/.test(readFileSync(`/proc/${id}/stat`, "utf8"));
  return {
    child,
    outcome,
    left: () => readdirSync(temporary),
    ended: () => vi.waitFor(() => expect(ids.filter(isAlive)).toEqual([]), 10_000),
  };
}

test.each([
  ["tracked", []],
  ["extracted", ["--extract", COPY]],
])("every format has the patch or the lines of %s facts, and no scratch path", async (_, more) => {
  const folder = repository("a\n", "a\n!<b>```\n");
  const files = ["--patch", "fix", "--html", "html", "--markdown", "md", "--sarif", "sarif", "--write-facts", "left"];
  const { code, stdout } = await backout(folder, "check", ...ASK, ...more, ...files, "--json");
  const [patch, html, markdown, sarif, left] = ["fix", "html", "md", "sarif", "left/e.facts"].map((name) =>
    readFileSync(join(folder, name), "utf8"),
  );
  expect([code, left]).toEqual([1, "a\n"]);
  expect(JSON.parse(stdout)).toMatchObject({
    status: "minimum",
    patch,
    changes: [{ position: { file: "e.facts", line: 2 } }],
  });
  expect(markdown).toContain(`\`\`\`\`diff\n${patch}\`\`\`\``);
  expect(html).toContain('<span class="removed">-!&#60;b&#62;```</span>');
  expect(JSON.parse(sarif).runs[0].results[0].locations).toMatchObject([
    { physicalLocation: { artifactLocation: { uri: "e.facts" }, region: { startLine: 2 } } },
  ]);
  expect(stdout + html + markdown + sarif).not.toMatch(/(overlay|facts|checkout)-\d/);
});

test.each(["SIGINT", "SIGKILL"] as const)(
  "%s leaves no scratch folder, and no process of the extractor",
  async (signal) => {
    const { child, outcome, left, ended } = await hanging();
    child.kill(signal);
    expect((await outcome).code).toBe(signal);
    if (signal === "SIGKILL") await vi.waitFor(() => expect(left()).toEqual([]), 10_000);
    expect(left()).toEqual([]);
    await ended();
  },
);

test("a flag that needs another, or would be ignored, is refused", async () => {
  const refusals = [
    [["p.dl", "--no-new", "bad", "--patch", "x"], "--patch needs --git"],
    [[...ASK, "--by", "file"], "--by needs --extract"],
    [[...ASK, "--extract", COPY, "-F", "."], "-F does not go with --extract"],
  ] as const;
  const folder = folderWith();
  for (const [words, message] of refusals)
    expect(await backout(folder, "rollback", ...words)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
});

test("facts from standard input are not tracked, so a change of the repository gets no verdict on them", async () => {
  const folder = repository("a\n", "a\n!\n");
  const program = join(folderWith({ "p.dl": RULES.replace(".input e", ".input e(IO=stdin)") }), "p.dl");
  const { code, stderr } = await backout(folder, "check", program, ...ASK.slice(1));
  expect([code, stderr]).toEqual([2, expect.stringContaining("git does not track standard input, so no fact")]);
});
