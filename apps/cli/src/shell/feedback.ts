import { type Change, formatChange, InputError, type Intent } from "@backout/core";
import { isLabelled } from "../answer/changes.js";
import type { Choice, Dialogue, Mark } from "./dialogue.js";
import { type Instruction, type Reply, said } from "./instruction.js";
import { pathIn } from "./path-operand.js";

export const MARKS: Readonly<Record<Mark, string>> = {
  unwanted: "existing",
  wanted: "missing",
  noNew: "no-new",
  noLost: "no-lost",
};

const FORGETTING = new Map<string, (dialogue: Dialogue) => void>([
  ["faults", (dialogue) => Object.assign(dialogue, { intent: {} })],
  ["keep", ({ choices }) => Object.assign(choices, { keep: [] })],
  ["drop", ({ choices }) => Object.assign(choices, { drop: [] })],
  ["pending", ({ pending }) => pending.splice(0)],
]);

export const MARKING: readonly Instruction[] = [
  marking("unwanted", "TUPLE", "it is unwanted; a value may be _"),
  marking("wanted", "TUPLE", "it is wanted; a value may be _"),
  marking("noNew", "RELATION", "it may have nothing that it did not have before"),
  marking("noLost", "RELATION", "it must keep all that it had before"),
  {
    name: "expect",
    operand: "DIR",
    summary: "each relation that has an output file there must equal it",
    perform: (dialogue, folder) => mark(dialogue, { expect: pathIn(folder) }),
  },
];

export const FEEDBACK: readonly Instruction[] = [
  choosing("keep", "no answer may have this change, group, or number of the last answer"),
  choosing("drop", "every answer must have it"),
  {
    name: "forget",
    operand: "WHAT",
    summary: "take back the faults, keep, drop or pending changes",
    completes: [...FORGETTING.keys()],
    perform(dialogue, what) {
      const forget = FORGETTING.get(what);
      if (!forget)
        throw new InputError({ message: `cannot forget ${what}`, mend: "Forget faults, keep, drop or pending." });
      forget(dialogue);
      if (what !== "pending") dialogue.outdate();
      return said();
    },
  },
];

function marking(kind: Mark, operand: "TUPLE" | "RELATION", summary: string): Instruction {
  return {
    name: MARKS[kind],
    operand,
    summary,
    completes: operand === "TUPLE" ? "tuple" : "relation",
    perform: (dialogue, text) =>
      mark(dialogue, { [kind]: [text] }, { [kind]: [...new Set([...(dialogue.intent[kind] ?? []), text])] }),
  };
}

/** Checks a new part of the intended output. `whole` is that with the earlier parts of its kind. */
async function mark(dialogue: Dialogue, part: Intent, whole: Intent = part): Promise<Reply> {
  const { problem, job, intent, terminal } = dialogue;
  const { count } = await job.call("answer", () => problem.faults(part));
  dialogue.intent = { ...intent, ...whole };
  dialogue.outdate();
  const notes = count > 0 ? [] : ["That is so after the update, and a rollback will keep it so."];
  return { lines: notes.map(terminal.colors.dim), json: { faultCount: count, notes } };
}

function choosing(choice: Choice, summary: string): Instruction {
  return {
    name: choice,
    operand: "CHANGE|N",
    summary,
    completes: "change",
    async perform(dialogue, operand) {
      const { choices, terminal } = dialogue;
      const named = /^\d+$/.test(operand) ? numbered(dialogue, Number(operand)) : operand;
      await requireInUpdate(dialogue, named);
      // The later word on a change stands.
      for (const list of ["keep", "drop"] as const)
        choices[list] = choices[list].filter((other) => textOf(other) !== textOf(named));
      choices[choice] = [...choices[choice], named];
      dialogue.outdate();
      return said(`${choice === "keep" ? "No answer" : "Every answer"} will have ${terminal.shorten(textOf(named))}.`);
    },
  };
}

function numbered({ last }: Dialogue, number: number): string | Change {
  const group = last?.shown.at(-1)?.groups[number - 1];
  if (group !== undefined) return isLabelled(group) ? group.label : group.changes[0];
  throw new InputError({
    message: `the last answer has no number ${number}`,
    mend: "Ask for a rollback first, or name the change.",
  });
}

/** A question without an intent is settled at once, but its changes are still looked up. */
async function requireInUpdate({ problem, askOptions }: Dialogue, named: string | Change): Promise<void> {
  await problem.rollback({}, { ...askOptions, keep: [named], drop: [] });
}

/** A commit can cancel a change that was to be kept or dropped. Gives a line for each choice that this ends. */
export async function withoutVanished(dialogue: Dialogue): Promise<string[]> {
  const lines: string[] = [];
  for (const choice of ["keep", "drop"] as const) {
    for (const named of dialogue.choices[choice]) {
      await requireInUpdate(dialogue, named).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        dialogue.choices[choice] = dialogue.choices[choice].filter((other) => other !== named);
        lines.push(`There is no ${dialogue.terminal.shorten(textOf(named))} to ${choice} any more.`);
      });
    }
  }
  return lines;
}

export function textOf(named: string | Change): string {
  return typeof named === "string" ? named : formatChange(named);
}
