import { InputError } from "@backout/core";
import { withoutComments } from "@backout/facts";
import { printLines } from "../output/print.js";
import { ASKING } from "./asking.js";
import type { Dialogue } from "./dialogue.js";
import { EXPLAINING } from "./explaining.js";
import { FEEDBACK, MARKING } from "./feedback.js";
import type { Instruction } from "./instruction.js";
import { LOOKING } from "./looking.js";
import { UPDATING } from "./updating.js";

const SECTIONS: Readonly<Record<string, readonly Instruction[]>> = {
  "Change the facts": UPDATING,
  Look: [...LOOKING, EXPLAINING],
  "Mark faults": MARKING,
  Ask: ASKING,
  "Give feedback, and ask again": FEEDBACK,
  Other: [
    { name: "help", summary: "list the commands", perform: helpLines },
    { name: "quit", summary: "leave; so does Ctrl-D, while Ctrl-C stops only a command", perform: () => [] },
  ],
};
const USAGE_WIDTH = 20;

export const INSTRUCTIONS: readonly Instruction[] = Object.values(SECTIONS).flat();

/** Carries out one line, and tells whether the shell goes on. */
export async function interpret(dialogue: Dialogue, line: string, signal: AbortSignal): Promise<boolean> {
  const text = withoutComments(line);
  if (text === "") return true;
  const [word] = text.split(/\s/, 1);
  const operand = text.slice(word.length).trim();
  const spelled = word.toLowerCase().replace(/\.$/, "");
  const instruction = INSTRUCTIONS.find(({ name }) => name === (spelled === "exit" ? "quit" : spelled));
  if (instruction === undefined) throw unknown(text, spelled);
  const { name, operand: expected } = instruction;
  if (expected === undefined && operand !== "" && name !== "help")
    throw new InputError({ message: `${name} takes nothing after it`, mend: `Say just ${name}.` });
  if (operand === "" && expected?.startsWith("[") === false)
    throw new InputError({ message: `${name} needs more`, mend: `Say ${name} ${expected}.` });
  dialogue.job.restart(signal);
  await printLines(await instruction.perform(dialogue, operand), signal);
  return name !== "quit";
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
}
