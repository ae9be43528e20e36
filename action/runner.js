// How a step talks to GitHub's runner, and starts other programs. No word of theirs passes through a shell.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { appendFileSync, writeSync } from "node:fs";

/** Ends a step with a message for the user. */
export class StepError extends Error {
  constructor(message, exitCode = 2) {
    super(message);
    this.exitCode = exitCode;
  }
}

export function setOutputs(outputs) {
  const end = randomUUID();
  const entries = Object.entries(outputs).map(([name, value = ""]) => `${name}<<${end}\n${value}\n${end}\n`);
  appendFileSync(process.env.GITHUB_OUTPUT, entries.join(""));
}

export function annotate(level, message) {
  writeSync(1, `::${level}::${message.replace(/[%\r\n]/g, encodeURIComponent)}\n`);
}

/** Runs a program into the log, and gives its exit code. A line that it prints cannot be taken for a command to the runner. */
export function runLogged(command, words, options) {
  const token = randomUUID();
  writeSync(1, `::stop-commands::${token}\n`);
  const { status, error } = spawnSync(command, words, { stdio: ["ignore", 1, 2], ...options });
  writeSync(1, `\n::${token}::\n`);
  if (error) throw new StepError(`Cannot run ${command}: ${error.message}`);
  return status ?? 128;
}

/** What a program prints, or why it failed. */
export function ask(command, words, options) {
  const { status, stdout, stderr, error } = spawnSync(command, words, {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    ...options,
  });
  return status === 0 ? { text: stdout.trim() } : { failure: error?.message ?? stderr.trim() };
}
