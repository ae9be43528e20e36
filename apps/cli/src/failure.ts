import { type Diagnostic, InputError, LimitError } from "@backout/core";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { tell, tellDiagnostic } from "./output/messages.js";
import { isBrokenPipe } from "./output/print.js";
import { printableLines } from "./terminal.js";

const MENDS: Partial<Record<LimitError["limit"], string>> = {
  time: "Raise --time-limit, or leave it out.",
  tuples: "Bound the rule that grows, or raise --max-tuples.",
  rounds: "Bound the recursion, or raise --max-rounds.",
};

function memoryMend(message: string): string {
  if (message.includes("(ulimit -v)"))
    return "Raise that cap, or lift it and give --max-memory, which counts only the memory in use.";
  if (/ of memory (is|would be) in use/.test(message)) return "Bound the rule that grows, or raise --max-memory.";
  return "No flag lifts this limit, so make the value, the pattern or the relation smaller.";
}

/** Tells what went wrong on standard error. Only a bug shows a stack trace. `place` is the line of a script. */
export function reportFailure(error: unknown, place?: Pick<Diagnostic, "position" | "sourceLine">): ExitCode {
  if (isBrokenPipe(error)) return EXIT.success;
  if (error instanceof InputError) {
    for (const diagnostic of error.diagnostics) {
      // A mistake in a file keeps its own place; a name such as <tuple> stands for a part of the script's line.
      const isInFile = place !== undefined && diagnostic.position?.file.startsWith("<") === false;
      if (isInFile) tellDiagnostic({ ...place, message: "this failed, for the reason below" }, "error");
      tellDiagnostic(isInFile ? diagnostic : { ...diagnostic, ...place }, "error");
    }
    return EXIT.badInput;
  }
  if (error instanceof LimitError) {
    const mend = error.limit === "memory" ? memoryMend(error.message) : MENDS[error.limit];
    tellDiagnostic({ ...place, message: error.message, mend }, "error");
    return EXIT.limit;
  }
  tell(
    "internal error: this is a bug in backout, not in your input. Please report it with the command and these lines.",
  );
  tell(printableLines(error instanceof Error ? (error.stack ?? error.message) : String(error)));
  return EXIT.internal;
}

/** For a command that prints a line of JSON for each result. */
export function failureJson(error: unknown, signal: AbortSignal): object {
  if (signal.aborted) return { status: "unknown", notes: ["Stopped."] };
  if (error instanceof LimitError) return { status: "unknown", notes: [`A limit struck: ${error.message}.`] };
  const errors = error instanceof InputError ? error.diagnostics : [{ message: `internal error: ${error}` }];
  return { status: "error", errors: errors.map(({ message, position, mend }) => ({ message, position, mend })) };
}
