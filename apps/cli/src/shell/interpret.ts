import { InputError } from "@backout/core";
import { withoutComments } from "@backout/facts";
import { warningsJson } from "../answer/warnings.js";
import { failureJson } from "../failure.js";
import { printJson } from "../output/json.js";
import { printLines } from "../output/print.js";
import { ASKING } from "./asking.js";
import type { Dialogue } from "./dialogue.js";
import { EXPLAINING } from "./explaining.js";
import { FEEDBACK, MARKING } from "./feedback.js";
import { type Instruction, type Reply, said } from "./instruction.js";
import { asksForJson, withoutFlags } from "./line-flags.js";
import { LOOKING } from "./looking.js";
import { QUERYING } from "./querying.js";
import { takeInFiles, UPDATING } from "./updating.js";

const SECTIONS: Readonly<Record<string, readonly Instruction[]>> = {
  "Change the facts": UPDATING,
  Look: [...LOOKING, QUERYING, EXPLAINING],
  "Mark faults": MARKING,
  Ask: ASKING,
  "Give feedback, and ask again": FEEDBACK,
  Other: [
    { name: "help", summary: "list the commands", perform: help },
    { name: "quit", summary: "leave; so does Ctrl-D, while Ctrl-C stops only a command", perform: () => said() },
  ],
};
const USAGE_WIDTH = 20;
/** These work while a file has a mistake. */
const NEED_NO_FILES = ["help", "quit", "forget"];

export const INSTRUCTIONS: readonly Instruction[] = Object.values(SECTIONS).flat();

/**
 * Carries out one line, and tells whether the shell goes on. With `--json` it prints exactly one line, also where it
 * then throws, so that whoever waits for the reply gets one. `refusal` is what is known to be wrong with the line.
 */
export async function interpret(
  dialogue: Dialogue,
  line: string,
  signal: AbortSignal,
  refusal?: InputError,
): Promise<boolean> {
  const text = withoutComments(line);
  if (text === "" && refusal === undefined) return true;
  const json = dialogue.isJson || asksForJson(text);
  let changed = {};
  const printReply = async (reply: Reply): Promise<void> => {
    const warnings = warningsJson(dialogue.job.warnings.take());
    if (json) await printJson({ status: "complete", ...reply.json, ...changed, ...warnings });
    else await printLines(reply.lines, signal);
  };
  try {
    if (refusal !== undefined) throw refusal;
    const { instruction, operand, limit } = parse(text);
    dialogue.job.restart(signal);
    if (!NEED_NO_FILES.includes(instruction.name)) changed = await takeInFiles(dialogue);
    const reply = await instruction.perform(dialogue, operand, { json, limit });
    if (reply !== undefined) await printReply(reply);
    return instruction.name !== "quit";
  } catch (error) {
    await printReply({ lines: [], json: failureJson(error, signal) });
    throw error;
  }
}

function parse(text: string): { instruction: Instruction; operand: string; limit?: number } {
  const [word] = text.split(/\s/, 1);
  const spelled = word.toLowerCase().replace(/\.$/, "");
  const instruction = INSTRUCTIONS.find(({ name }) => name === (spelled === "exit" ? "quit" : spelled));
  if (instruction === undefined) throw unknown(text, spelled);
  const { operand, limit } = withoutFlags(text.slice(word.length));
  const { name, operand: expected, lists } = instruction;
  if (limit !== undefined && !lists)
    throw new InputError({ message: `${name} takes no --limit`, mend: "Leave it out." });
  if (expected === undefined && operand !== "" && name !== "help")
    throw new InputError({ message: `${name} takes nothing after it`, mend: `Say just ${name}.` });
  if (operand === "" && expected?.startsWith("[") === false)
    throw new InputError({ message: `${name} needs more`, mend: `Say ${name} ${expected}.` });
  return { instruction, operand, limit };
}

function unknown(text: string, word: string): InputError {
  // A sign means a change in an update, but a fault in a difference.
  if (/^[+-]/.test(text)) {
    const [change, fault] = text.startsWith("+") ? ["insert", "existing"] : ["remove", "missing"];
    return new InputError({
      message: "a sign could mean a change or a fault here",
      mend: `Write ${change} in its place to change a fact, or ${fault} to mark a fault.`,
    });
  }
  const near = INSTRUCTIONS.filter(({ name }) => name.startsWith(word.slice(0, 3))).map(({ name }) => name);
  return new InputError({
    message: `there is no command ${word}`,
    mend: `${near.length > 0 ? `Did you mean ${near.join(" or ")}? ` : ""}help lists the commands.`,
  });
}

function help(dialogue: Dialogue): Reply {
  const commands = INSTRUCTIONS.map(({ name, operand, summary }) => ({ name, operand, summary }));
  return { lines: helpLines(dialogue), json: { commands } };
}

function* helpLines({ terminal: { colors } }: Dialogue): Generator<string> {
  for (const [title, instructions] of Object.entries(SECTIONS)) {
    yield colors.bold(title);
    for (const { name, operand = "", summary } of instructions) {
      const usage = `${name} ${operand}`;
      const gap =
        usage.length < USAGE_WIDTH ? " ".repeat(USAGE_WIDTH - usage.length) : `\n  ${" ".repeat(USAGE_WIDTH)}`;
      yield `  ${colors.cyan(usage)}${gap}${summary}`;
    }
  }
  yield "Every command takes --json, and those that list take --limit N, where 0 is all.";
}
