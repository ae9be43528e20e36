import { type Diagnostic, openProblem, type Problem, type ProblemOptions } from "@backout/core";
import { readIfPiped } from "@backout/facts/files";
import { type Command, Option } from "commander";
import type { Job } from "../job.js";
import type { Located } from "../problem-folder.js";
import type { Invocation } from "../settings/invocation.js";
import { checkGitFlags, type GitFlags, revisionsOf } from "./git.js";
import { addProgramFlags, type ProgramFlags, programOptions } from "./program.js";
import { count, single } from "./values.js";

export interface ProblemFlags extends ProgramFlags, GitFlags {
  readonly update?: string;
  readonly newFacts?: string;
  readonly newProgram?: string;
  readonly maxSlice?: number;
  readonly snapshot?: string;
  readonly invocation?: Invocation;
}

export function addProblem(command: Command): void {
  command
    .argument("<PROBLEM>", "PROGRAM.dl, or a folder that holds one *.dl, facts/, update.in and faults.txt")
    .optionsGroup("The update:")
    .option(
      "--git <BASE[..HEAD]>",
      "read both states from git; without ..HEAD, the one after is the working tree",
      single,
    )
    .option("--staged", "the state after is git's index; alone, it means --git HEAD")
    .option("--extract <COMMAND>", "with --git: makes the facts of a checkout, in the folder $BACKOUT_FACTS", single)
    .addOption(
      new Option("--update <FILE>", "lines `insert TUPLE` and `remove TUPLE`; - is standard input")
        .argParser(single)
        .conflicts("newFacts"),
    )
    .option("--new-facts <DIR>", "the facts after the update", single)
    .option("--new-program <FILE>", "the program after the update", single)
    .option("--max-slice <N>", "the most tuples to read for the proof of a minimum (default: 2000000)", count)
    .option("--snapshot <FILE>", "the state before the update, from `backout snapshot`", single);
  addProgramFlags(command);
}

/** Evaluates both states, of all relations or of those that `only` depends on. */
export async function openFromFlags(
  flags: Located<ProblemFlags>,
  job: Job,
  only?: ProblemOptions["only"],
  onFile?: ProblemOptions["onFile"],
): Promise<Problem> {
  const { newFacts, newProgram, snapshot, maxSlice } = flags;
  checkGitFlags(flags);
  const update = readIfPiped("--update", flags.update, flags.encoding);
  const options = await programOptions(flags.program, flags, job);
  // Only a question about the intended output has a use for a state after that does not evaluate.
  const failureIsFault = only === undefined || only.intent !== undefined;
  const given = { ...options, update, newFacts, newProgram, snapshot, maxSlice, only, onFile, failureIsFault };
  if (flags.git === undefined) return job.call("load", (call) => openProblem({ ...given, ...call }));
  const revisions = await revisionsOf(flags.git, flags);
  job.revisions = revisions;
  return job.call("load", (call) =>
    revisions.open({ ...given, ...call, program: flags.program, facts: flags.factDir }),
  );
}

/** Undefined if the flags give an update. */
export function lackOfUpdate({ git, update, newFacts, newProgram }: ProblemFlags): Diagnostic | undefined {
  if ((git ?? update ?? newFacts ?? newProgram) !== undefined) return undefined;
  return {
    message: "no update is given, so the states before and after are the same",
    mend: "Give --git BASE, --update FILE, --new-facts DIR or --new-program FILE. In a problem's folder, the update is update.in or facts.new/.",
  };
}

/** An empty file, as a failed step leaves it, would pass every check. */
export function warnOfEmptyUpdate({ update }: ProblemFlags, problem: Problem, job: Job): void {
  if (update === undefined || problem.changes.length > 0) return;
  job.warn({
    message: `the update ${update === "-" ? "<stdin>" : update} changes nothing, so the states before and after are the same`,
    mend: "Check the step that writes it. It takes lines `insert TUPLE` and `remove TUPLE`.",
  });
}
