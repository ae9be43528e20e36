import { countChanges, formatTuple } from "@backout/core";
import { faultLines } from "../answer/text.js";
import { differenceLines } from "../difference-text.js";
import { counted } from "../output/wording.js";
import { printable } from "../terminal.js";
import type { Dialogue, Mark } from "./dialogue.js";
import { MARKS, textOf } from "./feedback.js";
import type { Instruction } from "./instruction.js";

export const LOOKING: readonly Instruction[] = [
  {
    name: "diff",
    operand: "[RELATION...]",
    summary: "what the update did to the outputs, or to these",
    completes: "relation",
    perform: ({ problem, terminal }, names) =>
      differenceLines(problem.diff(names === "" ? undefined : names.split(/[\s,]+/)), terminal),
  },
  {
    name: "show",
    operand: "[[before] RELATION|TUPLE]",
    summary: "the relations, or the tuples that match; a value may be _",
    completes: "relation",
    perform: (dialogue, operand) => (operand === "" ? relationLines(dialogue) : tupleLines(dialogue, operand)),
  },
  { name: "status", summary: "the update, what is marked and chosen, and the faults", perform: status },
];

function relationLines({ problem, terminal }: Dialogue): string[] {
  return problem.relations.map(({ name, attributes, isInput, isOutput }) => {
    const facts = [counted(problem.tuples(name).count, "tuple"), isInput && "input", isOutput && "output"];
    return `${name}(${attributes.join(", ")}) ${terminal.colors.dim(`// ${facts.filter(Boolean).join(", ")}`)}`;
  });
}

/** Nothing is shortened, so that a line can be pasted into the next command. */
function* tupleLines({ problem, terminal }: Dialogue, operand: string): Generator<string> {
  const [prefix = "", state] = /^(before|after)\s+(?!\()/.exec(operand) ?? [];
  const pattern = operand.slice(prefix.length);
  const tuples = problem.tuples(pattern, state === "before" ? "before" : "after");
  const relation = pattern.split("(")[0].trim();
  for (const values of tuples) yield printable(formatTuple(relation, values));
  yield terminal.colors.dim(`// ${counted(tuples.count, "tuple")}`);
}

async function status({ problem, job, terminal, pending, intent, hasIntent, choices }: Dialogue): Promise<string[]> {
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length === 0
      ? []
      : [terminal.colors.bold(`${title}:`), ...lines.map((line) => `  ${terminal.shorten(line)}`)];
  const file = typeof intent.faults === "string" ? intent.faults : intent.faults?.file;
  const marks = Object.entries(MARKS).flatMap(([mark, word]) =>
    (intent[mark as Mark] ?? []).map((text) => `${word} ${text}`),
  );
  return [
    `The update has ${counted(countChanges(problem.changes), "change")}.`,
    ...section("Not committed", pending),
    ...section("Intended output", [...(file === undefined ? [] : [`as in ${file}`]), ...marks]),
    ...section("Keep", choices.keep.map(textOf)),
    ...section("Drop", choices.drop.map(textOf)),
    ...(hasIntent
      ? faultLines(await job.call("answer", () => problem.faults(intent)), terminal, problem.compared)
      : ["No fault is marked."]),
  ];
}
