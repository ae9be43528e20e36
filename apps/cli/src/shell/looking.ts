import { countChanges, formatTuple } from "@backout/core";
import { faultsJson } from "../answer/json.js";
import { faultLines, faultText } from "../answer/text.js";
import { differencesJson } from "../difference-json.js";
import { differenceLines } from "../difference-text.js";
import { unknownSymbolNotes } from "../explain/unknown-symbols.js";
import { firstOf, restLines } from "../output/excerpt.js";
import { counted } from "../output/wording.js";
import { printable } from "../terminal.js";
import type { Dialogue, Mark } from "./dialogue.js";
import { MARKS, textOf } from "./feedback.js";
import type { Instruction, Reply } from "./instruction.js";
import type { LineFlags } from "./line-flags.js";
import { mostListed } from "./lists.js";

export const LOOKING: readonly Instruction[] = [
  {
    name: "diff",
    operand: "[RELATION...]",
    summary: "what the update did to the outputs, or to these",
    completes: "relation",
    lists: true,
    perform: diff,
  },
  {
    name: "show",
    operand: "[[before] RELATION|TUPLE]",
    summary: "the relations, or the tuples that match; a value may be _",
    completes: "relation",
    lists: true,
    perform: (dialogue, operand, flags) =>
      operand === "" ? showRelations(dialogue, flags) : showTuples(dialogue, operand, flags),
  },
  { name: "faults", summary: "what the state after gets wrong", lists: true, perform: listFaults },
  { name: "status", summary: "the update, what is marked and chosen, and the faults", perform: status },
];

function diff(dialogue: Dialogue, names: string, flags: LineFlags): Reply {
  const differences = dialogue.problem.diff(names === "" ? undefined : names.split(/[\s,]+/));
  const most = mostListed(dialogue, flags);
  const hasMore = differences.some(({ inserted, removed }) => Math.max(inserted.count, removed.count) > most);
  return {
    lines: differenceLines(differences, dialogue.terminal, false, most),
    json: { relations: differencesJson(differences, false, most), hasMore },
  };
}

function showRelations(dialogue: Dialogue, flags: LineFlags): Reply {
  const { problem, terminal } = dialogue;
  const [most, count] = [mostListed(dialogue, flags), problem.relations.length];
  const relations = problem.relations.slice(0, most).map(({ name, attributes, isInput, isOutput, position }) => {
    return { name, attributes, isInput, isOutput, position, count: problem.tuples(name).count };
  });
  const lines = relations.map(({ name, attributes, isInput, isOutput, count }) => {
    const facts = [counted(count, "tuple"), isInput && "input", isOutput && "output"];
    return `${name}(${attributes.join(", ")}) ${terminal.colors.dim(`// ${facts.filter(Boolean).join(", ")}`)}`;
  });
  return {
    lines: [...lines, ...restLines(count, most).map(terminal.colors.dim)],
    json: { relations, count, hasMore: count > most },
  };
}

/** Nothing is shortened, so that a line can be pasted into the next command. */
function showTuples(dialogue: Dialogue, operand: string, flags: LineFlags): Reply {
  const { problem, terminal } = dialogue;
  const [prefix = "", state] = /^(before|after)\s+(?!\()/.exec(operand) ?? [];
  const pattern = operand.slice(prefix.length);
  const all = problem.tuples(pattern, state === "before" ? "before" : "after");
  const [most, { count }] = [mostListed(dialogue, flags), all];
  const [relation, tuples] = [pattern.split("(")[0].trim(), firstOf(all, most)];
  const unknownSymbols = count === 0 && pattern.includes("(") ? problem.unknownSymbols(pattern) : [];
  function* lines(): Generator<string> {
    for (const values of tuples) yield printable(formatTuple(relation, values));
    yield* [...restLines(count, most), `// ${counted(count, "tuple")}`].map(terminal.colors.dim);
    for (const note of unknownSymbolNotes(unknownSymbols)) yield terminal.colors.yellow(`// ${note}`);
  }
  return { lines: lines(), json: { relation, tuples, count, hasMore: count > most, unknownSymbols } };
}

async function listFaults(dialogue: Dialogue, _: string, flags: LineFlags): Promise<Reply> {
  const { problem, job, terminal } = dialogue;
  const all = await job.call("answer", () => problem.allFaults(dialogue.requireIntent()));
  const most = mostListed(dialogue, flags);
  const faults = all.slice(0, most);
  const ending = [...restLines(all.length, most), `// ${counted(all.length, "fault")}`];
  return {
    lines: [...faults.map((fault) => printable(faultText(fault))), ...ending.map(terminal.colors.dim)],
    json: { faults: faultsJson(faults), faultCount: all.length, hasMore: all.length > most },
  };
}

async function status({ problem, job, terminal, pending, intent, hasIntent, choices }: Dialogue): Promise<Reply> {
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length === 0
      ? []
      : [terminal.colors.bold(`${title}:`), ...lines.map((line) => `  ${terminal.shorten(line)}`)];
  const file = typeof intent.faults === "string" ? intent.faults : intent.faults?.file;
  const marks = Object.entries(MARKS).flatMap(([mark, word]) =>
    (intent[mark as Mark] ?? []).map((text) => `${word} ${text}`),
  );
  const intended = [...[file, intent.expect].flatMap((path) => (path === undefined ? [] : `as in ${path}`)), ...marks];
  const [keep, drop] = [choices.keep.map(textOf), choices.drop.map(textOf)];
  const changeCount = countChanges(problem.changes);
  const found = hasIntent ? await job.call("answer", () => problem.faults(intent)) : undefined;
  return {
    lines: [
      `The update has ${counted(changeCount, "change")}.`,
      ...section("Not committed", pending),
      ...section("Intended output", intended),
      ...section("Keep", keep),
      ...section("Drop", drop),
      ...(found ? faultLines(found, terminal, problem.compared, true) : ["No fault is marked."]),
    ],
    json: {
      ...{ changeCount, pending, intended, keep, drop },
      ...{ faults: faultsJson(found?.faults ?? []), faultCount: found?.count ?? null },
    },
  };
}
