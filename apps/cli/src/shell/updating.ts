import { InputError } from "@backout/core";
import { changeJson, entriesOf } from "../answer/changes.js";
import { locateChanges } from "../answer/positions.js";
import { changeText } from "../answer/text.js";
import { differencesJson } from "../difference-json.js";
import { differenceLines } from "../difference-text.js";
import { restLines } from "../output/excerpt.js";
import { tell } from "../output/messages.js";
import { changedText, counted } from "../output/wording.js";
import { printable } from "../terminal.js";
import type { Dialogue } from "./dialogue.js";
import { withoutVanished } from "./feedback.js";
import { type Instruction, type Reply, said } from "./instruction.js";
import type { LineFlags } from "./line-flags.js";
import { mostListed } from "./lists.js";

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
  { name: "accept", summary: "make the state after the state before, and the update empty", perform: accept },
  {
    name: "changes",
    summary: "list the update",
    lists: true,
    perform: listChanges,
  },
];

/** A mistake is told at its own line, and does not spoil the commit. */
function stage({ problem, pending }: Dialogue, op: string, tuple: string): Reply {
  const name = /^[^\s(]*/.exec(tuple)?.[0];
  if (!tuple.includes("(") || /[([,]\s*_\s*[,)\]]/.test(tuple.replace(/"(?:[^"\\]|\\.)*"/g, '""'))) {
    throw new InputError({
      message: `${op} takes one whole tuple`,
      mend: `Give every value, as in ${op} edge(1, "a").`,
    });
  }
  problem.tuples(tuple, "before");
  if (!problem.relations.some((relation) => relation.name === name && relation.isInput)) {
    throw new InputError({
      message: `${name} is not an input`,
      mend: "An update changes only relations that have an .input directive.",
    });
  }
  pending.push(`${op} ${tuple}`);
  return { lines: [], json: { pending: pending.length } };
}

async function listChanges(dialogue: Dialogue, _: string, flags: LineFlags): Promise<Reply> {
  const { problem, job, terminal } = dialogue;
  const [most, entries] = [mostListed(dialogue, flags), entriesOf(problem.changes)];
  const changes = await locateChanges(problem, entries.slice(0, most).flat(), job);
  const ending = [...restLines(entries.length, most), `// ${counted(entries.length, "change")}`];
  return {
    lines: [...changes.map((change) => changeText(change, terminal)), ...ending.map(terminal.colors.dim)],
    json: { changes: entriesOf(changes).map(changeJson), changeCount: entries.length, hasMore: entries.length > most },
  };
}

async function commit(dialogue: Dialogue): Promise<Reply> {
  const { problem, job, pending, terminal } = dialogue;
  if (pending.length === 0) return said("Nothing to commit.");
  await job.call("update", (call) => problem.amend({ text: pending.join("\n"), file: "<commit>" }, call));
  dialogue.pending = [];
  dialogue.outdate();
  const notes = [...failureNotes(dialogue), ...(await withoutVanished(dialogue))];
  const [changeCount, differences] = [problem.changeCount, problem.failure ? [] : problem.diff()];
  return {
    lines: [
      `The update has ${counted(changeCount, "change")}.`,
      ...(problem.failure ? [] : differenceLines(differences, terminal, true)),
      ...notes,
    ],
    json: { changeCount, relations: differencesJson(differences, true), notes },
  };
}

async function accept(dialogue: Dialogue): Promise<Reply> {
  const { problem, job } = dialogue;
  dialogue.requireCommitted();
  const { changeCount } = problem;
  await job.call("update", (call) => problem.accept(call));
  dialogue.forgetUpdate();
  const notes = [`Accepted ${counted(changeCount, "change")}. The update is now empty.`];
  return { lines: notes, json: { acceptedCount: changeCount, notes } };
}

/** Takes in the files that have been saved, and gives what the reply's JSON says of that. */
export async function takeInFiles(dialogue: Dialogue): Promise<object> {
  const { problem, job, terminal } = dialogue;
  const refreshed = await job.call("update", (call) => problem.refresh(call));
  if (refreshed === undefined) return {};
  dialogue.outdate();
  const notes = [
    `${changedText(refreshed.files)}. The update has ${counted(problem.changeCount, "change")}.`,
    ...failureNotes(dialogue),
    ...(await withoutVanished(dialogue)),
  ];
  for (const note of notes) tell(terminal.shorten(note));
  return { changedFiles: refreshed.files };
}

export function failureNotes({ problem: { failure } }: Dialogue): string[] {
  return failure ? [printable(`After the update, ${failure.reason}. rollback tells what to undo.`)] : [];
}
