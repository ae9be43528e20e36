import { InputError, saveSnapshot } from "@backout/core";
import { isStandardOutput } from "@backout/facts/files";
import type { Command } from "commander";
import { secondsJson } from "../answer/json.js";
import { warningsJson } from "../answer/warnings.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { checkGitFlags, type GitFlags, revisionsOf } from "../flags/git.js";
import { addProgramFlags, type ProgramFlags, programOptions } from "../flags/program.js";
import { single, target } from "../flags/values.js";
import { Job } from "../job.js";
import { printJson, printUnknownOnLimit } from "../output/json.js";
import { tell } from "../output/messages.js";
import { printLines } from "../output/print.js";
import { counted, figure } from "../output/wording.js";
import { locate } from "../problem-folder.js";
import { printable } from "../terminal.js";

export interface SnapshotFlags extends ProgramFlags, GitFlags {
  readonly output: string;
  readonly compress?: boolean;
  readonly json?: boolean;
}

export function addSnapshotFlags(command: Command): void {
  command
    .argument("<PROGRAM.dl>", "a Soufflé program")
    .optionsGroup("The state:")
    .option("--git <REVISION>", "read the program and the facts from git", single)
    .option("--extract <COMMAND>", "with --git: makes the facts of a checkout, in the folder $BACKOUT_FACTS", single)
    .optionsGroup("Output:")
    .requiredOption("-o, --output <FILE>", "where to write the snapshot", target)
    .option("--compress", "make the file several times smaller")
    .option("--json", "print one JSON object");
  addProgramFlags(command);
}

export async function snapshot(path: string, given: SnapshotFlags): Promise<ExitCode> {
  const flags = locate(path, given);
  const isPrinted = isStandardOutput(flags.output);
  if (isPrinted && flags.json) {
    throw new InputError({ message: "--json and the snapshot would both print", mend: "Give -o a file." });
  }
  checkGitFlags(flags);
  const job = new Job(flags);
  const options = await programOptions(flags.program, flags, job);
  const revisions = flags.git === undefined ? undefined : await revisionsOf(stateAt(flags.git), flags);
  job.revisions = revisions;
  const saving = { ...options, file: flags.output, compress: flags.compress };
  const { tuples, bytes, seconds } = await job
    .call("load", (call) =>
      revisions
        ? revisions.saveSnapshot({ ...saving, ...call, program: flags.program, facts: flags.factDir })
        : saveSnapshot({ ...saving, ...call }),
    )
    .catch(printUnknownOnLimit(flags));
  const size = bytes < 2 ** 20 ? `${Math.ceil(bytes / 2 ** 10)} KiB` : `${figure(Math.ceil(bytes / 2 ** 20))} MiB`;
  const summary = `Saved ${counted(tuples, "tuple")} to ${printable(flags.output)} (${size}).`;
  if (flags.json)
    await printJson({
      status: "complete",
      tuples,
      bytes,
      ...warningsJson(job.warnings.list()),
      seconds: secondsJson(seconds),
    });
  else if (isPrinted) tell(summary);
  else await printLines([summary]);
  return EXIT.success;
}

/** A range from a revision to itself. */
function stateAt(revision: string): string {
  if (!revision.includes("..")) return `${revision}..${revision}`;
  throw new InputError({
    message: `a snapshot has one state, and ${revision} names two`,
    mend: "Give the base alone, as in --git main.",
  });
}
