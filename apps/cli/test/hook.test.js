import { execSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { backout, COMMAND, folderWith } from "./backout.js";
import { commit, gated, read, write } from "./gate-repository.js";
import { git, ROOT } from "./github.js";

const [{ entry }] = parse(read(ROOT, ".pre-commit-hooks.yaml"));
const FILLER = "a\nb\nc\nd\ne\nf\ng\nh\n";

/** The shipped entry is git's own hook here. `attempt` commits, and runs the command that a refusal prints. */
function hooked() {
  const [top, bin] = [gated({ "src/web": `use log\n${FILLER}` }), folderWith()];
  writeFileSync(join(bin, "backout"), `#!/bin/sh\nexec node "${COMMAND}" "$@"\n`, { mode: 0o755 });
  writeFileSync(join(bin, "pre-commit"), `#!/bin/sh\n${entry}\n`, { mode: 0o755 });
  const options = {
    cwd: top,
    env: { PATH: `${bin}:${dirname(process.execPath)}:${process.env.PATH}` },
    encoding: "utf8",
  };
  git(top, "config", "apply.whitespace", "error");
  const attempt = (...words) => {
    const settings = [`core.hooksPath=${bin}`, "user.name=t", "user.email=t@example.com"].flatMap((it) => ["-c", it]);
    const { status, stderr } = spawnSync("git", [...settings, "commit", "-m", "change", ...words], options);
    const [, command] = /To apply it: (.*)/.exec(stderr) ?? [];
    if (command) execSync(command, options);
    return status;
  };
  return { top, attempt };
}

test("the hook judges what is staged, and its command mends that and keeps what is not", () => {
  const { top, attempt } = hooked();
  commit(top, { "src/web": `use log \n${FILLER}` });
  write(top, { "src/web": `use db\n${FILLER}`, "src/good": "use log\n" });
  git(top, "add", ".");
  write(top, { "src/web": `use db\n${FILLER}unstaged\n`, "src/untracked": "use db\n" });
  expect([attempt(), attempt()]).toEqual([1, 0]);
  expect([`${git(top, "show", "HEAD:src/web")}\n`, read(top, "src/web")]).toEqual([
    `use log \n${FILLER}`,
    `use log \n${FILLER}unstaged\n`,
  ]);
}, 60_000);

test("the command suits a file that is mended already, and a commit that stages for itself", () => {
  const { top, attempt } = hooked();
  write(top, { "src/web": `use db\n${FILLER}` });
  expect([attempt("--all"), git(top, "status", "--short")]).toEqual([1, ""]);
  write(top, { "src/web": `use db\n${FILLER}` });
  git(top, "add", ".");
  write(top, { "src/web": `use log\n${FILLER}` });
  expect([attempt(), git(top, "status", "--short")]).toEqual([1, ""]);
}, 60_000);

test("results keep their fingerprints through a move, and the moved findings are counted", async () => {
  const top = gated({ "src/old": `${FILLER}use db\n` });
  const resultsWith = async (files) => {
    commit(top, files);
    const base = git(top, "rev-list", "--max-parents=0", "HEAD");
    const { stdout } = await backout(top, "check", "--git", `${base}..HEAD`, "--sarif", ".git/sarif");
    return { stdout, results: JSON.parse(read(top, ".git/sarif")).runs[0].results };
  };
  const first = await resultsWith({
    "src/old": `${FILLER}use db\nx\nuse db 2\n`,
    "src/x": "use db\n",
    "src/y": "use db\n",
  });
  const moved = await resultsWith({
    "src/old": null,
    "src/new": `//\n${FILLER}use db\nx\nuse db 2\n`,
    "src/x": "//\nuse db\n",
  });
  const [before, after] = [first, moved].map(({ results }) =>
    results.map((it) => JSON.stringify(it.partialFingerprints)).sort(),
  );
  expect([after, new Set(before).size]).toEqual([before, 3]);
  expect(moved.results.map(({ locations }) => locations[0].physicalLocation.region.startLine)).toEqual([11, 1, 1]);
  expect(moved.stdout).toContain("1 tuple only moved");
}, 60_000);
