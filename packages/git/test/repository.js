import { execFileSync } from "node:child_process";
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { formatChange, openProblem } from "@backout/core";
import { Revisions } from "@backout/git";
import { onTestFinished } from "vitest";

Object.assign(process.env, { GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" });
for (const role of ["AUTHOR", "COMMITTER"])
  Object.assign(process.env, { [`GIT_${role}_NAME`]: "test", [`GIT_${role}_EMAIL`]: "test@example.com" });

export function git(...words) {
  return execFileSync("git", words, { encoding: "utf8", stdio: "pipe" }).trimEnd();
}

export function text(path) {
  return readFileSync(path, "utf8");
}

/** A content is a text, bytes, `{ link }`, `{ script }`, or null for no file. */
export function write(files) {
  for (const [path, content] of Object.entries(files)) {
    rmSync(path, { recursive: true, force: true });
    if (content === null) continue;
    mkdirSync(dirname(path), { recursive: true });
    if (typeof content.link === "string") symlinkSync(content.link, path);
    else writeFileSync(path, content.script ?? content);
    if (content.script) chmodSync(path, 0o755);
  }
}

export function commit(files, subject = "change") {
  write(files);
  git("add", "--all");
  git("commit", "--allow-empty", "--message", subject);
}

/** A repository with these commits, as the working folder for the length of one test. */
export function repository(...commits) {
  const [start, folder] = [process.cwd(), realpathSync(mkdtempSync(join(tmpdir(), "backout-test-")))];
  onTestFinished(() => {
    process.chdir(start);
    rmSync(folder, { recursive: true, force: true });
  });
  git("init", "--initial-branch=main", "--template=", join(folder, "repo"));
  process.chdir(join(folder, "repo"));
  for (const files of commits) commit(files);
}

export async function opened({
  range = "HEAD~1..HEAD",
  staged,
  extract,
  verify,
  derived,
  regenerate,
  ...options
} = {}) {
  const revisions = new Revisions({ range, staged, extract, verify, derived, regenerate });
  onTestFinished(() => revisions.close());
  const problem = await revisions.open({ program: "p.dl", ...options });
  onTestFinished(() => problem.close());
  return { revisions, problem, changes: problem.changes.map(formatChange) };
}

/** Asks, and applies the patch. */
export async function mend({ verb = "rollback", intent = { noNew: ["bad"] }, ask, ...options } = {}) {
  const { revisions, problem } = await opened(options);
  const onFacts =
    (options.extract ?? options.verify ?? options.regenerate) ? undefined : await problem[verb](intent, ask);
  const finding = onFacts ? { answer: onFacts, onFacts } : await revisions.search(verb, intent, { ...ask });
  const labels = finding.answer.changes.map((change) => change.label ?? formatChange(change));
  const answer = { ...finding.answer, labels, extractions: finding.extractions };
  if (answer.cost === 0 && (answer.faults.count === 0 || answer.alternatives.length === 0)) return answer;
  const patch = await revisions.patch(finding, intent, { mustBeExact: false });
  if (patch.bytes.length > 0)
    execFileSync("git", ["-C", patch.applyIn ?? ".", "apply"], { input: patch.bytes, stdio: "pipe" });
  return { ...answer, patch };
}

/** What a plain run on the working tree gives. */
export async function plainRun(relation, options) {
  const problem = await openProblem({ program: "p.dl", ...options });
  const tuples = Array.from(problem.tuples(relation), String);
  await problem.close();
  return tuples;
}
