import { existsSync } from "node:fs";
import type { ProgramOptions } from "@backout/core";
import { type Command, Option } from "commander";
import { loadFunctors } from "../functors.js";
import type { Job, JobFlags } from "../job.js";
import { spelledOption } from "./spelled.js";
import { bytes, count, repeated, seconds, single, threads, wordSize } from "./values.js";

/** What every command takes. */
export interface ProgramFlags extends JobFlags {
  readonly factDir?: string;
  readonly includeDir?: readonly string[];
  readonly macro?: readonly string[];
  readonly functors?: string;
  readonly libraries?: readonly string[];
  readonly libraryDir?: readonly string[];
  readonly encoding?: string;
  readonly wordSize?: ProgramOptions["wordSize"];
  readonly ord?: ProgramOptions["ord"];
  readonly magicTransform?: readonly string[];
  readonly magicTransformExclude?: readonly string[];
  readonly jobs?: number;
  readonly maxTuples?: number;
  readonly maxMemory?: number;
  readonly maxRounds?: number;
}

export function addProgramFlags(command: Command): void {
  command
    .optionsGroup("Program and facts:")
    .option("-F, --fact-dir <DIR>", "the folder of the fact files (default: .)", single)
    .option("-I, --include-dir <DIR>", "where to look for included files; repeatable", repeated)
    .option("-M, --macro <MACROS>", "definitions such as 'DEBUG DEPTH=2'; repeatable", repeated)
    .option("--functors <FILE>", "a JavaScript module that exports the .functors", single)
    .option("-l, --libraries <NAME>", "a C library of functors, libNAME.so; repeatable", repeated)
    .option(
      "-L, --library-dir <DIR>",
      "where to look for libraries; alone, it loads libfunctors.so; repeatable",
      repeated,
    )
    .option("--encoding <NAME>", "of files with no byte-order mark, as in windows-1252", single)
    .option(
      "--word-size <BITS>",
      "of numbers, unsigned and floats: 32 or 64 (default: 32, and stop where an integer does not fit)",
      wordSize,
    )
    .addOption(
      new Option(
        "--ord <NUMBERING>",
        "stable: a symbol keeps its ord across the update (default: plain, as a run gives it)",
      ).choices(["plain", "stable"]),
    )
    .option("-m, --magic-transform <RELATIONS>", "compute these only where they are read, as in a,b or '*'", repeated)
    .option("--magic-transform-exclude <RELATIONS>", "compute these whole all the same", repeated)
    .addOption(spelledOption("-w, --no-warn", "print no warnings; reports still have them").conflicts("allWarnings"))
    .option("--all-warnings", "show every warning, not only the first of a kind")
    .option("--profile", "tell which rules took the most time")
    .optionsGroup("Limits:")
    .option("-j, --jobs <N>", "the most threads to use, or auto (default: auto)", threads)
    .option("--time-limit <SECONDS>", "stop after this long, with the best answer so far", seconds)
    .option("--max-tuples <N>", "stop at this many tuples", count)
    .option(
      "--max-memory <SIZE>",
      "stop at this size, as in 512M or 4G; a bare number is in MiB (default: 85% of the machine's)",
      bytes,
    )
    .option("--max-rounds <N>", "stop a recursion after this many rounds (default: 10000000)", count)
    .optionsGroup("Options:");
}

export async function programOptions(program: string, flags: ProgramFlags, job: Job): Promise<ProgramOptions> {
  for (const folder of flags.includeDir?.filter((path) => !existsSync(path)) ?? []) {
    job.warn({
      message: `the folder ${folder} of -I does not exist`,
      mend: "Check the path, and give one folder to each -I.",
    });
  }
  const { encoding, ord, maxTuples, maxMemory, maxRounds } = flags;
  return {
    program,
    facts: flags.factDir,
    includeDirs: flags.includeDir,
    macros: flags.macro,
    functors: flags.functors === undefined ? undefined : await loadFunctors(flags.functors),
    libraries: flags.libraries,
    libraryDirs: flags.libraryDir,
    magicTransform: flags.magicTransform,
    magicTransformExclude: flags.magicTransformExclude,
    threads: flags.jobs,
    onWarning: job.warn,
    encoding,
    wordSize: flags.wordSize,
    ord,
    maxTuples,
    maxMemory,
    maxRounds,
  };
}
