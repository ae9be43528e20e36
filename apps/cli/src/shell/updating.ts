import { countChanges, InputError } from "@backout/core";
import { locateChanges } from "../answer/positions.js";
import { changeText } from "../answer/text.js";
import { differenceLines } from "../difference-text.js";
import { counted } from "../output/wording.js";
import type { Dialogue } from "./dialogue.js";
import { withoutVanished } from "./feedback.js";
import type { Instruction } from "./instruction.js";

export const UPDATING: readonly Instruction[] = [
  ...(["insert", "remove"] as const).map(
    (op): Instruction => ({
      name: op,
      operand: "TUPLE",
      summary: `${op} a fact at the next commit`,
      completes: "input",
      perform: (dialogue, tuple) => stage(dialogue, op, tuple),
    }),
  ),
  { name: "commit", summary: "apply those changes, and add them to the update", perform: commit },
  {
    name: "changes",
    summary: "list the update",
    perform: async ({ problem, job, terminal }) => [
      ...(await locateChanges(problem, problem.changes, job)).map((change) => changeText(change, terminal)),
      terminal.colors.dim(`// ${counted(countChanges(problem.changes), "change")}`),
    ],
  },
];

/** A mistake is told at its own line, and does not spoil the commit. */
function stage({ problem, pending }: Dialogue, op: string, tuple: string): string[] {
  const name = /^[^\s(]*/.exec(tuple)?.[0];
  if (!tuple.includes("(") || /[([,]\s*_\s*[,)\]]/.test(tuple.replace(/"(?:[^"\\]|\\.)*"/g, '""'))) {
    throw new InputError({
      message: `${op} takes one whole tuple`,
      mend: `Give every value, as in ${op} edge(1, "a").`,
    });
  }
  problem.tuples(tuple);
  if (!problem.relations.some((relation) => relation.name === name && relation.isInput)) {
    throw new InputError({
      message: `${name} is not an input`,
      mend: "An update changes only relations that have an .input directive.",
    });
  }
  pending.push(`${op} ${tuple}`);
  return [];
}

async function commit(dialogue: Dialogue): Promise<Iterable<string>> {
  const { problem, job, pending, terminal } = dialogue;
  if (pending.length === 0) return ["Nothing to commit."];
  await job.call("update", (call) => problem.amend({ text: pending.join("\n"), file: "<commit>" }, call));
  dialogue.pending = [];
  dialogue.outdate();
  const vanished = await withoutVanished(dialogue);
  return [
    `The update has ${counted(countChanges(problem.changes), "change")}.`,
    ...differenceLines(problem.diff(), terminal, true),
    ...vanished,
  ];
}
