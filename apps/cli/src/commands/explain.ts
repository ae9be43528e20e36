import type { Place } from "@backout/core";
import type { Command } from "commander";
import { shownPlace } from "../answer/positions.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { addExplainOptions, type ExplainFlags, printExplanation } from "../explain/index.js";
import { addProblem, openFromFlags, type ProblemFlags } from "../flags/problem.js";
import { Job } from "../job.js";
import { printUnknownOnLimit } from "../output/json.js";
import { locate } from "../problem-folder.js";
import { terminalFor } from "../terminal.js";

export function addExplainFlags(command: Command): void {
  addExplainOptions(command.optionsGroup("Output:"));
  addProblem(command);
  command.argument("<TUPLE>", `as in 'edge(1, "a")'; a value may be _`);
}

export async function explain(path: string, tuple: string, given: ProblemFlags & ExplainFlags): Promise<ExitCode> {
  const flags = locate(path, given);
  const job = new Job(flags);
  const problem = await openFromFlags(flags, job, { relations: [tuple] }).catch(printUnknownOnLimit(flags));
  try {
    const output = {
      terminal: terminalFor(process.stdout),
      write: job.write,
      shownAs: (place: Place) => shownPlace(place, job),
    };
    await job
      .call("answer", (call) => printExplanation(problem, tuple, flags, { ...call, ...output }))
      .catch(printUnknownOnLimit(flags));
    return EXIT.success;
  } finally {
    await problem.close();
  }
}
