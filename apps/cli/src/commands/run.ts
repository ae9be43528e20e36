import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { runProgram } from "@backout/core";
import type { Command } from "commander";
import { warningsJson } from "../answer/warnings.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { addProgramFlags, type ProgramFlags, programOptions } from "../flags/program.js";
import { single } from "../flags/values.js";
import { Job } from "../job.js";
import { printJson, printUnknownOnLimit } from "../output/json.js";
import { locate } from "../problem-folder.js";
import { printableLines } from "../terminal.js";

interface RunFlags extends ProgramFlags {
  readonly outputDir?: string;
  readonly json?: boolean;
}

export function addRunFlags(command: Command): void {
  command
    .argument("<PROGRAM.dl>", "a Soufflé program")
    .optionsGroup("Output:")
    .option("-D, --output-dir <DIR>", "the folder for the outputs; - prints them (default: .)", single)
    .option("--json", "end with one line of JSON: the status, the warnings, and the profile if there is one");
  addProgramFlags(command);
}

export async function run(path: string, given: RunFlags): Promise<ExitCode> {
  const flags = locate(path, given);
  const { outputDir } = flags;
  const job = new Job(flags);
  const options = await programOptions(flags.program, flags, job);
  const stdout = outputStream(job, outputDir === "-");
  await job
    .call("load", (call) => runProgram({ ...options, ...call, outputDir, stdout }))
    .catch(printUnknownOnLimit(flags));
  if (flags.json) await printJson({ status: "complete", ...warningsJson(job.warnings.list()) });
  return EXIT.success;
}

/** A pipe gets the very bytes. If its reader leaves, the run goes on only for the sake of output files. */
function outputStream(job: Job, isOnlyOutput: boolean): Writable {
  const decoder = process.stdout.isTTY ? new StringDecoder() : undefined;
  return new Writable({
    write(chunk: Buffer, _, done): void {
      job.write(decoder ? printableLines(decoder.write(chunk)) : chunk).then((hasReader) => {
        done(hasReader || !isOnlyOutput ? null : Object.assign(new Error("the reader has left"), { code: "EPIPE" }));
      }, done);
    },
  }).on("error", () => {});
}
