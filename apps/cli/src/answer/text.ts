import {
  type Change,
  type Compared,
  type Fault,
  type FaultList,
  formatChange,
  type Group,
  type Suggestion,
} from "@backout/core";
import { counted, figure } from "../output/wording.js";
import { printable, type Terminal } from "../terminal.js";
import { type AnyChange, outlineOf } from "./changes.js";
import {
  alternativeHeadline,
  answerHeadline,
  comparedSentence,
  conflictHeadline,
  extractionsSentence,
  faultsHeadline,
} from "./headlines.js";
import { positionRemark } from "./positions.js";
import { type AnyAnswer, isFound, type Verdict } from "./verdict.js";

export const NEEDED_FOR = {
  build: "needed for the rest of the answer to build",
  verify: "needed for the rest of the answer to pass --verify",
  conflict: "needed since a revert conflicts without it",
  name: "needed so that no line names a file that is gone",
};

const MOST_FAULTS = 10;
const MOST_ACCOUNTED = 3;
/** On a terminal only. The group is the answer there, and its changes are detail. */
const MOST_IN_GROUP = 3;

export interface Layout extends Pick<Verdict, "compared" | "extractions"> {
  readonly terminal: Terminal;
  /** How many changes of a group are shown. */
  readonly mostInGroup?: number;
  /** Numbers the groups of an answer, so that a command can name them. */
  readonly isInShell?: boolean;
}

export function* faultLines(
  { count, faults }: FaultList,
  terminal: Terminal,
  compared: Compared | undefined,
  isInShell = false,
): Generator<string> {
  const { bold, dim, green, red } = terminal.colors;
  yield bold(count === 0 ? green(`${faultsHeadline(count)}.`) : red(`${faultsHeadline(count)}:`));
  if (count === 0 && compared !== undefined) yield comparedSentence(compared);
  for (const fault of faults.slice(0, MOST_FAULTS)) {
    yield `  ${terminal.shorten(faultText(fault))}${dim(printable(faultRemark(fault)))}`;
  }
  if (count > MOST_FAULTS)
    yield dim(`  … and ${figure(count - MOST_FAULTS)} more${isInShell ? "; faults lists them" : ""}`);
}

export function* answerLines(answer: AnyAnswer, layout: Layout): Generator<string> {
  const { terminal } = layout;
  const { bold, dim, green, red, yellow } = terminal.colors;
  yield* faultLines(answer.faults, terminal, layout.compared, layout.isInShell);
  if (answer.faults.count === 0 && isFound(answer) && answer.cost === 0) return;
  const paint = { minimum: green, verified: yellow, unknown: yellow, impossible: red }[answer.status];
  yield "";
  yield bold(paint(`${answerHeadline(answer)}${answer.cost > 0 ? ":" : "."}`));
  yield* groupLines(answer, answer, layout);
  if (answer.conflict.length > 0) yield `${conflictHeadline(answer)}:`;
  for (const fault of answer.conflict) yield `  ${terminal.shorten(demandText(answer, fault))}`;
  for (const [at, suggestion] of answer.alternatives.slice(1).entries()) {
    yield "";
    yield* alternativeLines(answer, suggestion, at + 2, layout);
  }
  const notes = notesOf(answer, layout);
  if (notes.length > 0) yield "";
  for (const note of notes) yield dim(printable(note));
}

export function* alternativeLines(
  answer: AnyAnswer,
  suggestion: Suggestion<AnyChange>,
  number: number,
  layout: Layout,
): Generator<string> {
  yield layout.terminal.colors.bold(`${alternativeHeadline(answer, suggestion, number)}:`);
  yield* groupLines(answer, suggestion, layout);
}

/** What the search was asked for. A localization wants the fault, and a rollback wants it gone. */
export function demandText({ verb }: AnyAnswer, { kind, tuple }: Fault): string {
  if (kind === "failing" || kind === "growing")
    return `the state ${verb === "rollback" ? "evaluates" : "does not evaluate"}`;
  return `${tuple} ${(kind === "missing") === (verb === "rollback") ? "holds" : "does not hold"}`;
}

/** With what the search has cost in extractions. */
export function notesOf({ notes }: AnyAnswer, { extractions }: Pick<Verdict, "extractions">): readonly string[] {
  return extractions ? [...notes, extractionsSentence(extractions)] : notes;
}

export function changeText(change: Change, { colors, shorten }: Terminal): string {
  const paint = change.op === "insert" ? colors.green : colors.red;
  return (
    shorten(formatChange(change)).replace(change.op, paint) +
    (change.position ? colors.dim(printable(positionRemark(change))) : "")
  );
}

/** It is a comment, to stand after the fault's text. */
export function faultRemark({ reason, wasWrongBefore }: Fault): string {
  const remark = reason ?? (wasWrongBefore ? "also before the update" : undefined);
  return remark === undefined ? "" : `  // ${remark}`;
}

export function faultText({ kind, tuple }: Fault): string {
  return `${kind} ${tuple}`;
}

export function* groupLines(answer: AnyAnswer, { groups }: Suggestion<AnyChange>, layout: Layout): Generator<string> {
  const { terminal, isInShell, mostInGroup = terminal.width && MOST_IN_GROUP } = layout;
  const { cyan, dim, green, red } = terminal.colors;
  for (const [at, group] of groups.entries()) {
    const { heading, size, entries, excerpt, credits } = outlineOf(group);
    const shown = entries.slice(0, mostInGroup);
    const [first, ...details] = [
      ...(heading === undefined ? [] : [cyan(printable(heading)) + (size ? ` ${dim(`(${size})`)}` : "")]),
      ...shown.flat().map((change) => changeText(change, terminal)),
      ...(shown.length < entries.length ? [dim(`… and ${counted(entries.length - shown.length, "more change")}`)] : []),
      ...excerpt.map((line) => (({ "+": green, "-": red })[line[0]] ?? dim)(terminal.shorten(line))),
      ...credits.map((line) => dim(terminal.shorten(line))),
      ...reasonLines(answer, group, terminal.shorten).map(dim),
    ];
    yield `  ${isInShell ? `${dim(`${at + 1}.`)} ` : ""}${first}`;
    for (const line of details) yield " ".repeat(isInShell ? 7 : 4) + line;
  }
}

/** What a group is in an answer for. `fit` makes a fault's text fit to show. */
export function reasonLines({ verb }: AnyAnswer, group: Group<unknown>, fit: (text: string) => string): string[] {
  const { accountsFor, neededFor, isJoint } = group;
  const reason = `${isJoint ? "with the rest of the answer, " : ""}${verb === "rollback" ? "to avoid" : "to cause"}`;
  const lines = accountsFor.faults.slice(0, MOST_ACCOUNTED).map((fault) => `${reason}: ${fit(faultText(fault))}`);
  if (accountsFor.count > lines.length) lines.push(`… and ${counted(accountsFor.count - lines.length, "more fault")}`);
  return neededFor ? [...lines, NEEDED_FOR[neededFor]] : lines;
}
