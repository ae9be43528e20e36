// The libraries as a user's bundler treats them. Each program is just large enough to need a file that loads late.
import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { folderWith } from "./backout.js";

const CORE = fileURLToPath(new URL("../../../packages/core", import.meta.url));
/** What esbuild's users add, so that CommonJS dependencies run in a module. */
const BANNER =
  'import { createRequire as requireFor } from "node:module"; const require = requireFor(import.meta.url);';

const ask = (text, question) => `
  import { openProblem } from "@backout/core";
  const program = { text: ${JSON.stringify(`.decl size, n, m(x: number) .decl bad() .input size .output bad\n${text}`)} };
  const update = { text: "insert size(1) insert size(40000)" };
  const problem = await openProblem({ program, facts: { size: [] }, update, threads: 2 });
  console.log(${question});
  await problem.close();`;

const PROGRAMS = {
  "a worker's script": ask(
    "n(x) :- size(s), x = range(0, s). m(x) :- n(x), x > 0. bad() :- m(_).",
    '(await problem.countProofs("bad()")).count === 39999n',
  ),
  "the WebAssembly of HiGHS": ask(
    "n(x) :- size(x). bad() :- n(_).",
    '(await problem.rollback({ noNew: ["bad"] }, { method: "paper" })).cost === 2',
  ),
};

async function runBundled(source, external) {
  const project = folderWith({ "main.js": source });
  mkdirSync(join(project, "node_modules/@backout"), { recursive: true });
  symlinkSync(CORE, join(project, "node_modules/@backout/core"));
  const options = { bundle: true, platform: "node", format: "esm", banner: { js: BANNER }, logLevel: "silent" };
  await build({ ...options, absWorkingDir: project, entryPoints: ["main.js"], outfile: "out/main.mjs", external });
  // A search on a worker would miss its script first.
  const env = { BACKOUT_SEARCH: "here" };
  return spawnSync(process.execPath, ["out/main.mjs"], { cwd: project, env, encoding: "utf8", timeout: 50_000 });
}

test.each(Object.keys(PROGRAMS))("a bundle that lacks %s tells what to leave out, and that mends it", async (what) => {
  const { status, stderr } = await runBundled(PROGRAMS[what], []);
  expect(stderr).toContain(`Error: cannot load ${what}`);
  expect(status).toBe(1);
  const [, external] = /^If this program is bundled.*--external:(\S+)\.$/m.exec(stderr);
  expect(await runBundled(PROGRAMS[what], [external])).toMatchObject({ status: 0, stdout: "true\n" });
});
