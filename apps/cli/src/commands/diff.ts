import type { Command } from "commander";
import { secondsJson } from "../answer/json.js";
import { warningsJson } from "../answer/warnings.js";
import { differencesJson } from "../difference-json.js";
import { differenceLines } from "../difference-text.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { addProblem, lackOfUpdate, warnOfEmptyUpdate } from "../flags/problem.js";
import { repeated } from "../flags/values.js";
import { Job } from "../job.js";
import { printJson, printUnknownOnLimit } from "../output/json.js";
import { printLines } from "../output/print.js";
import { locate } from "../problem-folder.js";
import { terminalFor } from "../terminal.js";
import { addWatchFlag, type WatchFlags, withProblem } from "../watch/with-problem.js";

interface DiffFlags extends WatchFlags {
  readonly relation?: readonly string[];
  readonly summary?: boolean;
}

export function addDiffFlags(command: Command): void {
  command
    .optionsGroup("Output:")
    .option("--relation <NAME>", "compare this relation, not the outputs; repeatable", repeated)
    .option("--summary", "give the counts, and no tuples")
    .option("--json", "print one JSON object");
  addWatchFlag(command);
  addProblem(command);
}

export async function diff(path: string, given: DiffFlags): Promise<ExitCode> {
  const flags = locate(path, given);
  const relations = flags.relation && [...new Set(flags.relation)];
  const job = new Job(flags);
  const lack = lackOfUpdate(flags);
  if (lack !== undefined && !flags.watch) job.warn(lack);
  return withProblem(flags, job, relations ? { relations } : { outputs: true }, async (opening) => {
    const { problem, seconds } = await opening.catch(printUnknownOnLimit(flags));
    warnOfEmptyUpdate(flags, problem, job);
    const differences = problem.diff(relations);
    if (differences.length === 0)
      job.warn({ message: "the program has no outputs", mend: "Name the relations to compare with --relation." });
    if (!flags.json) await printLines(differenceLines(differences, terminalFor(process.stdout), flags.summary));
    else {
      await printJson({
        status: "complete",
        relations: differencesJson(differences, flags.summary),
        ...warningsJson(job.warnings.list()),
        seconds: secondsJson(seconds),
      });
    }
    return EXIT.success;
  });
}
