import { InputError, LimitError } from "@backout/core";
import { MEND_ENCODING } from "@backout/datalog/text";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { reportFailure } from "../failure.js";
import { counted } from "../output/wording.js";
import type { Dialogue } from "./dialogue.js";
import { interpret } from "./interpret.js";
import { scriptLines } from "./script-lines.js";

const FILE = "<stdin>";

/** Runs every line, also after one has failed. The exit code is that of the first failure. */
export async function runScript(dialogue: Dialogue, encoding: string | undefined): Promise<ExitCode> {
  const { signal } = new AbortController();
  let code: ExitCode = EXIT.success;
  let number = 0;
  for await (const line of scriptLines(process.stdin, encoding)) {
    number++;
    try {
      const refusal = line.includes("\ufffd") ? misencoded(encoding) : undefined;
      if (!(await interpret(dialogue, line, signal, refusal))) break;
    } catch (error) {
      if (!(error instanceof InputError || error instanceof LimitError)) throw error;
      const failure = reportFailure(error, { position: { file: FILE, line: number }, sourceLine: line });
      code ||= failure;
    }
  }
  const { length } = dialogue.pending;
  if (length > 0)
    dialogue.job.warn({
      message: `the script leaves ${counted(length, "change")} uncommitted`,
      mend: "Add a line `commit`.",
    });
  return code;
}

function misencoded(encoding: string | undefined): InputError {
  const message = `this line has bytes that are not ${encoding?.toUpperCase() ?? "UTF-8"}`;
  return new InputError({ message, mend: MEND_ENCODING });
}
