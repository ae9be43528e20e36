import { basename, resolve } from "node:path";
import { type Answer, type AskOptions, InputError, type Intent, LimitError, type Problem } from "@backout/core";
import type { Finding } from "@backout/git";
import { type Command, Option } from "commander";
import { withChecks } from "../answer/checks.js";
import { verdictJson } from "../answer/json.js";
import { verdictMarkdown } from "../answer/markdown.js";
import { patchLines } from "../answer/patch.js";
import { withPositions } from "../answer/positions.js";
import { remarkLines, remarksOn } from "../answer/remarks.js";
import { answerLines, faultLines } from "../answer/text.js";
import { type Concluded, isFound, type Verdict } from "../answer/verdict.js";
import { disclose } from "../disclose.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { reportFailure } from "../failure.js";
import { checkGitFlags, checkSourceQuestion } from "../flags/git.js";
import { addProblem, lackOfUpdate, warnOfEmptyUpdate } from "../flags/problem.js";
import { addQuestionFlags, askOptionsOf, intentOf, type QuestionFlags } from "../flags/question.js";
import { repeated, single, target } from "../flags/values.js";
import { Job } from "../job.js";
import { printJson } from "../output/json.js";
import { print, printLines } from "../output/print.js";
import { checkTargets, writeReportFile } from "../output/report-file.js";
import { type Located, locate } from "../problem-folder.js";
import { takeFinding, warnOfUnwrittenRules, withPatch } from "../take-answer.js";
import { terminalFor } from "../terminal.js";
import type { Opened } from "../watch/watch.js";
import { addWatchFlag, type WatchFlags, withProblem } from "../watch/with-problem.js";

type Verb = Answer["verb"] | "check";

interface AskFlags extends WatchFlags, QuestionFlags {
  /** Without a file, it is `true`. */
  readonly markdown?: string | true;
  readonly html?: string;
  readonly sarif?: string;
  readonly writeUpdate?: string;
  readonly writeFacts?: string;
}

export function addAskFlags(command: Command, verb: Verb): void {
  const left = verb === "localize" ? "the answer alone" : "what the rollback leaves";
  addQuestionFlags(command);
  command
    .optionsGroup("The search:")
    .addOption(
      new Option("--by <UNIT>", "with --extract: what a change is (default: hunk)").choices([
        "line",
        "hunk",
        "file",
        "commit",
      ]),
    )
    .option("--verify <COMMAND>", "with --git: the build or the tests, which an answer must pass too", single)
    .option(
      "--derived <PATH>",
      "with --git: a file or folder that is generated, and so is no change; repeatable",
      repeated,
    )
    .option("--regenerate <COMMAND>", "makes the derived files of a checkout; the patch has what it writes", single)
    .optionsGroup("Output:")
    .option("--patch <FILE>", `with --git: write a patch from the state after to ${left}`, target)
    .option("--json", "print one JSON object");
  if (verb === "check")
    command.addOption(
      new Option("--markdown [FILE]", "write a comment for a pull request, or print it").argParser(single),
    );
  command
    .option("--html <FILE>", "write a page with the answer and its derivation graph", target)
    .option("--sarif <FILE>", "write the answer's lines as SARIF 2.1.0, for a pull request", target)
    .option("--write-update <FILE>", `write an update of ${left}`, target)
    .option("--write-facts <DIR>", `write the facts, updated by ${left}`, target);
  addWatchFlag(command);
  addProblem(command);
}

/** `rollback`, `localize`, and `check`, which is a rollback whose exit code tells whether there was a fault. */
export async function ask(verb: Verb, path: string, given: AskFlags): Promise<ExitCode> {
  const flags = locate(path, given);
  const markdownFile = flags.markdown === true || flags.markdown === "-" ? undefined : flags.markdown;
  checkFlags(flags, markdownFile);
  checkSourceQuestion(flags);
  const { program, newProgram, update, faults, groups, functors, snapshot } = flags;
  checkTargets(
    [markdownFile, flags.html, flags.sarif, flags.patch, flags.writeUpdate],
    [program, newProgram, update, faults, groups, functors, snapshot],
  );
  const [job, intent, options] = [new Job(flags), intentOf(flags), askOptionsOf(flags)];
  checkGitFlags(flags);
  const lack = lackOfUpdate(flags);
  if (lack !== undefined && !flags.watch) throw new InputError(lack);

  return withProblem(flags, job, { intent }, async (opening) => {
    const opened = await opening.catch(limitOnly);
    if (opened instanceof LimitError) {
      const { load, evaluate, update, answer } = job.seconds;
      const verdict = concluded({ limit: opened, seconds: { load, evaluate, update, answer } }, flags, job);
      const code = await conclude(verb, verdict, flags, markdownFile);
      await writeSarif(flags, verdict, { relations: [] });
      return code;
    }
    const { problem } = opened;
    warnOfEmptyUpdate(flags, problem, job);
    const found = await verdictOn(opened, verb === "localize" ? verb : "rollback", intent, options, flags, job);
    const { verdict: patched, refusal } = await withPatch(found, intent, flags, job);
    if (isFound(patched.answer)) warnOfUnwrittenRules(problem, flags, job);
    const disclosure = await disclose(problem, intent, found.faults, flags.invocation, job);
    const verdict = concluded({ ...patched, ...disclosure, compared: problem.compared }, flags, job);
    const code = await conclude(verb, verdict, flags, markdownFile);
    await writeSarif(flags, verdict, problem, job.revisions);
    if (verdict.answer && isFound(verdict.answer)) await takeFinding(problem, verdict, flags, job);
    if (verdict.answer && flags.html !== undefined) {
      const { renderReport } = await import("../report/index.js");
      const contents = {
        title: basename(resolve(path)),
        patch: verdict.patch,
        warnings: verdict.warnings,
        remarks: remarksOn(verdict),
      };
      await writeReportFile(
        flags.html,
        await job.call("write", (call) => renderReport(problem, verdict, { ...call, ...contents })),
      );
    }
    if (refusal === undefined) return code;
    // The verdict of a check stands.
    const failed = reportFailure(refusal);
    return verb === "check" ? code : failed;
  });
}

function checkFlags(
  { faults, expect, noNew, noLost, json, markdown }: AskFlags,
  markdownFile: string | undefined,
): void {
  if ((faults ?? expect ?? noNew ?? noLost) === undefined) {
    throw new InputError({
      message: "the intended output is not given",
      mend: "Give --faults FILE, --expect DIR, --no-new RELATION or --no-lost RELATION. `backout diff` prints lines for a fault file.",
    });
  }
  if (json && markdown !== undefined && markdownFile === undefined) {
    throw new InputError({ message: "--json and --markdown would both print", mend: "Give --markdown a file." });
  }
}

async function writeSarif(
  flags: Located<AskFlags>,
  verdict: Concluded,
  { relations }: Pick<Problem, "relations">,
  revisions?: Job["revisions"],
): Promise<void> {
  if (flags.sarif === undefined) return;
  const { verdictSarif } = await import("../answer/sarif.js");
  const sources = {
    program: flags.newProgram ?? flags.program,
    relations,
    gapOf: await revisions?.gaps(),
    isPath: revisions?.isPath,
  };
  await writeReportFile(flags.sarif, verdictSarif(verdict, sources));
}

/** Gives the last warning, and lists them all for the reports. */
function concluded(verdict: Verdict, { patch, html, writeUpdate, writeFacts }: AskFlags, job: Job): Concluded {
  const { answer } = verdict;
  const unwritten = isFound(answer) ? [] : [patch, answer === undefined ? html : undefined, writeUpdate, writeFacts];
  const named = unwritten.filter((file) => file !== undefined);
  if (named.length > 0) job.warn({ message: `there is no answer, so nothing is written to ${named.join(" or ")}` });
  return { ...withChecks(verdict), warnings: job.warnings.list() };
}

function limitOnly(error: unknown): LimitError {
  if (error instanceof LimitError) return error;
  throw error;
}

async function verdictOn(
  { problem, seconds: opening }: Opened,
  verb: Answer["verb"],
  intent: Intent,
  options: AskOptions,
  { extract, verify, regenerate, by, keep, drop }: AskFlags,
  job: Job,
): Promise<Verdict> {
  const revisions = (extract ?? verify ?? regenerate) === undefined ? undefined : job.revisions;
  const find = async (): Promise<Finding> => {
    const finding = await job.call("answer", async (call): Promise<Finding> => {
      if (revisions) return revisions.search(verb, intent, { ...options, ...call, by, keep, drop });
      const answer = await problem[verb](intent, { ...options, ...call });
      return { answer, onFacts: answer };
    });
    return { ...finding, answer: await withPositions(problem, finding.answer, job) };
  };
  const found = await find().catch(limitOnly);
  if (found instanceof LimitError) {
    const seconds = { ...opening, answer: job.seconds.answer };
    return { limit: found, faults: await problem.faults(intent), seconds };
  }
  return { ...found, faults: found.answer.faults, seconds: { ...opening, answer: found.answer.seconds } };
}

async function conclude(
  verb: Verb,
  verdict: Concluded,
  flags: AskFlags,
  markdownFile: string | undefined,
): Promise<ExitCode> {
  const { answer, limit, faults, compared, extractions } = verdict;
  const terminal = terminalFor(process.stdout);
  const holds = faults === undefined ? null : faults.count === 0;
  if (flags.json) {
    const asked = { method: flags.method ?? "exact", isGrouped: (flags.groupBy ?? flags.groups) !== undefined };
    await printJson({ ...(verb === "check" && { holds }), ...verdictJson(verdict, asked) });
  } else if (flags.markdown !== undefined && markdownFile === undefined) await print([verdictMarkdown(verdict)]);
  else if (answer !== undefined)
    await printLines([
      ...answerLines(answer, { terminal, compared, extractions }),
      ...remarkLines(verdict, terminal),
      ...patchLines(verdict, terminal),
    ]);
  else if (faults !== undefined) await printLines(faultLines(faults, terminal, compared));
  if (limit !== undefined) reportFailure(limit);
  if (markdownFile !== undefined) await writeReportFile(markdownFile, verdictMarkdown(verdict));

  if (verb === "check" && holds !== null) return holds ? EXIT.success : EXIT.negative;
  return isFound(answer) ? EXIT.success : answer?.status === "impossible" ? EXIT.negative : EXIT.limit;
}
