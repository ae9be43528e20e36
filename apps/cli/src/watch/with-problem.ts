import { InputError, type ProblemOptions } from "@backout/core";
import { isStream } from "@backout/facts/files";
import type { Command } from "commander";
import type { ExitCode } from "../exit-codes.js";
import { lackOfUpdate, openFromFlags, type ProblemFlags } from "../flags/problem.js";
import type { Job } from "../job.js";
import type { Located } from "../problem-folder.js";
import type { Opened } from "./watch.js";

export interface WatchFlags extends ProblemFlags {
  readonly watch?: boolean;
  readonly json?: boolean;
  readonly faults?: string;
  readonly expect?: string;
  readonly groups?: string;
}

export function addWatchFlag(command: Command): void {
  command.option("--watch", "answer again whenever the program, its includes or the facts are saved");
}

/** Has `answer` answer once, or under `--watch` after each save. */
export async function withProblem(
  flags: Located<WatchFlags>,
  job: Job,
  only: NonNullable<ProblemOptions["only"]>,
  answer: (opening: Promise<Opened>) => Promise<ExitCode>,
): Promise<ExitCode> {
  if (!flags.watch) {
    const opening = openFromFlags(flags, job, only);
    try {
      return await answer(opening.then((problem) => ({ problem, seconds: problem.seconds })));
    } finally {
      await opening.then(
        (problem) => problem.close(),
        () => {},
      );
    }
  }
  checkWatchFlags(flags);
  const { program, newProgram, update, faults, expect, groups, snapshot } = flags;
  const { watch } = await import("./watch.js");
  return watch(job, {
    files: [program, newProgram, update, faults, expect, groups, snapshot],
    json: flags.json ?? false,
    startsAtBefore: lackOfUpdate(flags) !== undefined,
    opensAnew: flags.git !== undefined && only.intent !== undefined,
    open: (onFile) => openFromFlags(flags, job, only, onFile),
    answer,
  });
}

function checkWatchFlags({ git, staged, extract, update }: WatchFlags): void {
  if (extract !== undefined) {
    throw new InputError({
      message: "--watch cannot tell which files the command of --extract reads",
      mend: "Have that command write to a folder whenever they change, and watch the folder with -F or --new-facts.",
    });
  }
  if (staged || /\.\.[^.]/.test(git ?? "")) {
    throw new InputError({
      message: `--watch follows files, and the state after is ${staged ? "git's index" : "a commit"}`,
      mend: "Give --git only the base, as in --git main, to compare it with the working tree.",
    });
  }
  if (update !== undefined && (update === "-" || isStream(update)))
    throw new InputError({ message: "--watch cannot read an update from a pipe again", mend: "Give --update a file." });
}
