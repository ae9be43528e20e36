// The steps that run backout, and the one that gives the job its verdict.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { annotate, runLogged, StepError, setOutputs } from "./runner.js";

const [HOLDS, BROKEN, REFUSED, LIMIT] = [0, 1, 2, 3];
const FILES = { markdown: "comment.md", html: "report.html", sarif: "backout.sarif", patch: "fix.patch" };

/** A snapshot only saves time. A base may have none, as when the pull request adds the program. */
export function snapshot({ backout, cwd, base, operands, reading, snapshot: file }) {
  const words = ["snapshot", `--git=${base}`, ...reading, "--compress", `--output=${file}`, ...operands];
  const saved = runLogged(backout, words, { cwd }) === 0;
  if (!saved) annotate("warning", "The base has no snapshot, so each check evaluates it. See the log above.");
  setOutputs({ saved });
}

/** It does not fail for a fault, so that the comment and the uploads follow. */
export function check({ backout, cwd, base, operands, reading, asking, snapshot: file, report, verdict }) {
  const targets = Object.entries(FILES).map(([flag, name]) => `--${flag}=${join(report, name)}`);
  const run = (...more) =>
    runLogged(backout, ["check", `--git=${base}..HEAD`, ...reading, ...asking, ...targets, ...more, ...operands], {
      cwd,
    });
  const hasSnapshot = file !== undefined && existsSync(file);
  let code = hasSnapshot ? run(`--snapshot=${file}`) : run();
  // An extractor that does not write the same bytes each time makes every snapshot stale.
  if (code === REFUSED && hasSnapshot) {
    code = run();
    if (code !== REFUSED)
      annotate("warning", "The snapshot was refused, and the check ran without. See the log above.");
  }
  // Node itself exits with 1 when it crashes, and a crash is no verdict.
  if (code === BROKEN && !existsSync(join(report, FILES.markdown))) code = REFUSED;
  writeFileSync(verdict, String(code));
  const { holds, text, edits } = resultOf({ report, verdict });
  appendFileSync(process.env.GITHUB_STEP_SUMMARY, text);
  if (holds && edits) annotate("warning", `${edits}. See the job's summary.`);
  // A plain pass starts no comment, so nothing else would lead anyone to its warnings.
  const [warnings] = /(?<=^\*\*)[\d,]+ warnings?(?=\*\*$)/m.exec(text) ?? [];
  if (holds && warnings) annotate("warning", `The check passes with ${warnings}. See the job's summary.`);
  setOutputs({ holds: code === HOLDS || code === BROKEN ? code === HOLDS : undefined, report });
}

/** What the check came to, with the Markdown that tells it. */
export function resultOf({ report, verdict }) {
  const code = Number(readFileSync(verdict, "utf8"));
  const file = join(report, FILES.markdown);
  const isTold = [HOLDS, BROKEN, LIMIT].includes(code) && existsSync(file);
  const text = isTold
    ? readFileSync(file, "utf8")
    : "### backout: the check could not be run\n\nThe job's log tells why.\n";
  // The headline that tells of a change to the gate itself.
  const [edits] = /(?<=^\*\*)The change [a-z ]+(?=\*\*$)/m.exec(text) ?? [];
  return { code, holds: code === HOLDS, text, edits };
}

export function conclude(plan) {
  const { code, holds } = resultOf(plan);
  if (code === BROKEN)
    throw new StepError("The change breaks the intended output. The job's summary has what to undo.", code);
  if (code === LIMIT)
    throw new StepError("A limit struck before the verdict. Raise `time-limit`, or see the log for another.", code);
  if (!holds) throw new StepError("The check could not be run. The log above tells why.");
}
