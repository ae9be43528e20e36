import { type Answer, InputError, LimitError, type Suggestion } from "@backout/core";
import { suggestionJson, verdictJson } from "../answer/json.js";
import { withPositions } from "../answer/positions.js";
import { alternativeLines, answerLines, type Layout } from "../answer/text.js";
import { takeAnswer, warnOfUnwrittenRules } from "../take-answer.js";
import type { Asked, Dialogue } from "./dialogue.js";
import { type Instruction, type Reply, said } from "./instruction.js";
import { pathIn } from "./path-operand.js";

export const ASKING: readonly Instruction[] = [
  {
    name: "rollback",
    summary: "the smallest part of the update to undo",
    perform: (dialogue) => ask(dialogue, "rollback"),
  },
  {
    name: "localize",
    summary: "the smallest part that causes the faults",
    perform: (dialogue) => ask(dialogue, "localize"),
  },
  { name: "next", summary: "the next best answer to the last question", perform: next },
  {
    name: "write-update",
    operand: "FILE",
    summary: "write the update that the last answer leaves",
    perform: (dialogue, file) => take(dialogue, { writeUpdate: pathIn(file) }),
  },
  {
    name: "write-facts",
    operand: "DIR",
    summary: "write the facts with that update applied",
    perform: (dialogue, folder) => take(dialogue, { writeFacts: pathIn(folder) }),
  },
];

async function ask(dialogue: Dialogue, verb: Answer["verb"]): Promise<Reply> {
  const { problem } = dialogue;
  dialogue.requireCommitted();
  const answer = await search(dialogue, verb, dialogue.askOptions.alternatives);
  dialogue.answered(answer);
  const { faults, seconds } = answer;
  const verdict = { answer, onFacts: answer, faults, compared: problem.compared };
  // The warnings are those of the line, which are added to every reply.
  const rest = { seconds: { ...problem.seconds, answer: seconds }, warnings: { count: 0, warnings: [] } };
  return { lines: answerLines(answer, layoutOf(dialogue)), json: verdictJson({ ...verdict, ...rest }, answer) };
}

async function next(dialogue: Dialogue): Promise<Reply> {
  const { answer, shown } = standing(dialogue);
  const keyOf = ({ groups }: Suggestion): string => JSON.stringify(groups.map(({ label }) => label).sort());
  // Answers of one cost may come in another order each time, but of n + 1 answers one is new.
  const seen = new Set(shown.map(keyOf));
  const again = await search(dialogue, answer.verb, shown.length + 1);
  const fresh = again.alternatives.find((suggestion) => !seen.has(keyOf(suggestion)));
  if (fresh === undefined) {
    const notes = ["No other answer was found.", ...again.notes];
    return { lines: notes.map(dialogue.terminal.shorten), json: { alternative: null, notes } };
  }
  shown.push(fresh);
  return {
    lines: alternativeLines(answer, fresh, shown.length, layoutOf(dialogue)),
    json: { alternative: suggestionJson(fresh), notes: [] },
  };
}

async function take(dialogue: Dialogue, targets: Parameters<typeof takeAnswer>[2]): Promise<Reply> {
  const { answer, shown } = standing(dialogue);
  await takeAnswer(
    dialogue.problem,
    { verb: answer.verb, changes: shown[shown.length - 1].changes },
    targets,
    dialogue.job,
  );
  warnOfUnwrittenRules(dialogue.problem, targets, dialogue.job);
  return said();
}

async function search(dialogue: Dialogue, verb: Answer["verb"], alternatives: number | undefined): Promise<Answer> {
  const { problem, job, askOptions } = dialogue;
  const intent = dialogue.requireIntent();
  const answer = await job.call("answer", (call) => problem[verb](intent, { ...askOptions, ...call, alternatives }));
  if (answer.status === "unknown") throw new LimitError("time", answer.notes.join(" "));
  return withPositions(problem, answer, job);
}

function standing({ last }: Dialogue): Readonly<Asked> {
  if (last !== undefined && last.shown.length > 0 && !last.isStale) return last;
  throw new InputError({
    message: last?.isStale ? "the question has changed since the last answer" : "there is no answer to go on from",
    mend: "Say rollback or localize.",
  });
}

function layoutOf({ problem, terminal }: Dialogue): Layout {
  return { terminal, compared: problem.compared, isInShell: true };
}
