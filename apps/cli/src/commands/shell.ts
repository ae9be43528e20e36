import { reserveStandardInput } from "@backout/facts/files";
import type { Command } from "commander";
import type { ExitCode } from "../exit-codes.js";
import { addProblem, openFromFlags, type ProblemFlags } from "../flags/problem.js";
import { addQuestionFlags, askOptionsOf, intentOf, type QuestionFlags } from "../flags/question.js";
import { Job } from "../job.js";
import { tell } from "../output/messages.js";
import { locate } from "../problem-folder.js";
import { Dialogue } from "../shell/dialogue.js";
import { failureNotes } from "../shell/updating.js";
import { terminalFor } from "../terminal.js";

interface ShellFlags extends ProblemFlags, QuestionFlags {
  readonly json?: boolean;
}

export function addShellFlags(command: Command): void {
  addQuestionFlags(command);
  command.optionsGroup("Output:").option("--json", "answer each command with one line of JSON");
  addProblem(command);
}

export async function shell(path: string, given: ShellFlags): Promise<ExitCode> {
  const flags = locate(path, given);
  reserveStandardInput("the shell");
  const [job, intent, options] = [new Job(flags), intentOf(flags), askOptionsOf(flags)];
  const problem = await openFromFlags(flags, job);
  try {
    const dialogue = new Dialogue(problem, job, terminalFor(process.stdout), intent, options, flags.json ?? false);
    for (const note of failureNotes(dialogue)) tell(note);
    if (process.stdin.isTTY) return await (await import("../shell/interactive.js")).converse(dialogue);
    return await (await import("../shell/script.js")).runScript(dialogue, flags.encoding);
  } finally {
    await problem.close();
  }
}
