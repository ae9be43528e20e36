import { createInterface } from "node:readline";
import { countChanges } from "@backout/core";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { reportFailure } from "../failure.js";
import { tell } from "../output/messages.js";
import { printLines } from "../output/print.js";
import { counted } from "../output/wording.js";
import { complete } from "./completion.js";
import type { Dialogue } from "./dialogue.js";
import { HISTORY_SIZE, readHistory, saveHistory } from "./history.js";
import { interpret } from "./interpret.js";
import { deliverKeys } from "./keys.js";

export async function converse(dialogue: Dialogue): Promise<ExitCode> {
  const { problem, terminal } = dialogue;
  const sizes = `${counted(problem.relations.length, "relation")}, and an update of ${counted(countChanges(problem.changes), "change")}`;
  if (!dialogue.isJson)
    await printLines([`${sizes}. ${terminal.colors.dim("help lists the commands, and Tab completes.")}`]);
  // If the results go to a file, the prompt still has to be seen.
  const output = process.stdout.isTTY ? process.stdout : process.stderr;
  const reader = createInterface({
    input: process.stdin,
    output,
    history: readHistory(),
    historySize: HISTORY_SIZE,
    removeHistoryDuplicates: true,
    completer: (line: string) => complete(problem, line),
  });
  let running: AbortController | undefined;
  let isOpen = true;
  const prompt = (): void => {
    const { length } = dialogue.pending;
    reader.setPrompt(length > 0 ? `backout (${length} to commit)> ` : "backout> ");
    if (isOpen) reader.prompt();
  };
  dialogue.job.onTurn = deliverKeys;
  reader.on("history", saveHistory);
  reader.on("close", () => {
    isOpen = false;
  });
  reader.on("SIGINT", () => {
    if (running) return running.abort();
    if (reader.line === "") output.write("\n(quit or Ctrl-D leaves the shell)\n");
    reader.write("", { ctrl: true, name: "e" });
    reader.write("", { ctrl: true, name: "u" });
    prompt();
  });

  prompt();
  for await (const line of reader) {
    running = new AbortController();
    try {
      if (!(await interpret(dialogue, line, running.signal))) break;
    } catch (error) {
      if (running.signal.aborted) tell("Stopped.");
      // After a bug, the states cannot be trusted.
      else if (reportFailure(error) === EXIT.internal) return EXIT.internal;
    }
    running = undefined;
    prompt();
  }
  if (running === undefined) output.write("\n");
  reader.close();
  return EXIT.success;
}
