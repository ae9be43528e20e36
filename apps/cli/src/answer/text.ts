import {
  type Answer,
  type Change,
  type Compared,
  type Fault,
  type FaultList,
  formatChange,
  type Group,
  type Suggestion,
} from "@backout/core";
import type { SourceAnswer } from "@backout/git/internal";
import { counted, figure } from "../output/wording.js";
import { printable, type Terminal } from "../terminal.js";
import { entriesOf } from "./edits.js";
import {
  alternativeHeadline,
  answerHeadline,
  comparedSentence,
  conflictHeadline,
  faultsHeadline,
} from "./headlines.js";
import { positionRemark } from "./positions.js";
import { excerptOf, FOR_BUILD, notesOf } from "./source.js";
import { isFound, isInSource } from "./verdict.js";

const MOST_FAULTS = 10;
const MOST_ACCOUNTED = 3;
/** On a terminal only. The group is the answer there, and its changes are detail. */
const MOST_IN_GROUP = 3;

export interface Layout {
  readonly terminal: Terminal;
  /** The size of the whole update. */
  readonly changeCount: number;
  readonly compared?: Compared;
  /** Numbers the groups of an answer, so that a shell can name them. */
  readonly isNumbered?: boolean;
}

export function* faultLines(
  { count, faults }: FaultList,
  terminal: Terminal,
  compared: Compared | undefined,
): Generator<string> {
  const { bold, dim, green, red } = terminal.colors;
  yield bold(count === 0 ? green(`${faultsHeadline(count)}.`) : red(`${faultsHeadline(count)}:`));
  if (count === 0 && compared !== undefined) yield comparedSentence(compared);
  for (const fault of faults.slice(0, MOST_FAULTS)) {
    yield `  ${terminal.shorten(faultText(fault))}${fault.wasWrongBefore ? dim("  // also before the update") : ""}`;
  }
  if (count > MOST_FAULTS) yield dim(`  … and ${figure(count - MOST_FAULTS)} more`);
}

export function* answerLines(answer: Answer, layout: Layout): Generator<string> {
  const { terminal, changeCount } = layout;
  const { bold, dim, green, red, yellow } = terminal.colors;
  yield* faultLines(answer.faults, terminal, layout.compared);
  if (answer.faults.count === 0 && isFound(answer) && answer.cost === 0) return;
  const paint = { minimum: green, verified: yellow, unknown: yellow, impossible: red }[answer.status];
  yield "";
  yield bold(paint(`${answerHeadline(answer, changeCount)}${answer.cost > 0 ? ":" : "."}`));
  yield* isInSource(answer) ? sourceLines(answer, terminal) : groupLines(answer, answer, layout);
  if (answer.conflict.length > 0) yield `${conflictHeadline(answer)}:`;
  for (const fault of answer.conflict) yield `  ${terminal.shorten(demandText(answer, fault))}`;
  for (const [at, suggestion] of answer.alternatives.slice(1).entries()) {
    yield "";
    yield* alternativeLines(answer, suggestion, at + 2, layout);
  }
  const notes = notesOf(answer);
  if (notes.length > 0) yield "";
  for (const note of notes) yield dim(printable(note));
}

export function* alternativeLines(
  answer: Answer,
  suggestion: Suggestion,
  number: number,
  layout: Layout,
): Generator<string> {
  yield layout.terminal.colors.bold(`${alternativeHeadline(answer, suggestion, number, layout.changeCount)}:`);
  yield* groupLines(answer, suggestion, layout);
}

/** What the search was asked for. A localization wants the fault, and a rollback wants it gone. */
export function demandText({ verb }: Answer, { kind, tuple }: Fault): string {
  return `${tuple} ${(kind === "missing") === (verb === "rollback") ? "holds" : "does not hold"}`;
}

/** A change without a label is a group of its own, under its own text. */
export function isLabelled({ label, changes }: Group): boolean {
  return changes.length > 1 || label !== formatChange(changes[0]);
}

export function changeText(change: Change, { colors, shorten }: Terminal): string {
  const paint = change.op === "insert" ? colors.green : colors.red;
  return (
    shorten(formatChange(change)).replace(change.op, paint) +
    (change.position ? colors.dim(printable(positionRemark(change))) : "")
  );
}

export function faultText({ kind, tuple }: Fault): string {
  return `${kind} ${tuple}`;
}

function* groupLines({ verb }: Answer, { groups }: Suggestion, { terminal, isNumbered }: Layout): Generator<string> {
  const { cyan, dim } = terminal.colors;
  for (const [at, group] of groups.entries()) {
    const { label, cost, changes, accountsFor } = group;
    const lead = isNumbered ? `  ${dim(`${at + 1}.`)} ` : "  ";
    const indent = " ".repeat(isNumbered ? 7 : 4);
    if (isLabelled(group)) {
      const entries = entriesOf(changes);
      const size = `${counted(entries.length, "change")}${cost === 1 ? "" : `, cost ${figure(cost)}`}`;
      yield `${lead}${cyan(printable(label))} ${dim(`(${size})`)}`;
      const shown = terminal.width === undefined ? entries : entries.slice(0, MOST_IN_GROUP);
      for (const change of shown.flat()) yield indent + changeText(change, terminal);
      if (shown.length < entries.length)
        yield dim(`${indent}… and ${counted(entries.length - shown.length, "more change")}`);
    } else yield lead + changeText(changes[0], terminal);
    for (const line of accountLines(verb, accountsFor, terminal.shorten)) yield dim(indent + line);
  }
}

function* sourceLines({ verb, source }: SourceAnswer, { colors, shorten }: Terminal): Generator<string> {
  const { cyan, dim, green, red } = colors;
  for (const change of source.changes) {
    yield `  ${cyan(printable(change.label))}`;
    for (const line of excerptOf(change, source.unit)) {
      const paint = line.startsWith("+") ? green : line.startsWith("-") ? red : dim;
      yield `    ${paint(shorten(line))}`;
    }
    for (const line of accountLines(verb, change.accountsFor, shorten)) yield dim(`    ${line}`);
    if (change.isForBuild) yield dim(`    ${FOR_BUILD}`);
  }
}

/** What a part of an answer is there for. `fit` makes a fault's text fit to show. */
export function accountLines(
  verb: Answer["verb"],
  { faults, count }: FaultList,
  fit: (text: string) => string,
): string[] {
  const reason = verb === "rollback" ? "to avoid" : "to cause";
  const lines = faults.slice(0, MOST_ACCOUNTED).map((fault) => `${reason}: ${fit(faultText(fault))}`);
  return count > lines.length ? [...lines, `… and ${counted(count - lines.length, "more fault")}`] : lines;
}
