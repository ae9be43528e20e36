import type { Suggestion } from "@backout/core";
import type { Patch } from "@backout/git";
import { counted, figure } from "../output/wording.js";
import { printable, terminalFor, withoutMiddle } from "../terminal.js";
import type { AnyChange } from "./changes.js";
import {
  alternativeHeadline,
  answerHeadline,
  comparedSentence,
  conflictHeadline,
  faultsHeadline,
} from "./headlines.js";
import { shownPatch } from "./patch.js";
import { remarksOn } from "./remarks.js";
import { demandText, faultRemark, faultText, groupLines, notesOf } from "./text.js";
import { type AnyAnswer, type Concluded, isFound } from "./verdict.js";
import { warningLines } from "./warnings.js";

/** In UTF-8. With all blocks full, a report stays below the 65,536 characters of a GitHub comment. */
const BYTES = { answer: 19_000, patch: 12_000, other: 4_500, remark: 1_200 };
const MOST_ALTERNATIVES = 3;
const LONGEST_LINE = 600;
const MOST_FAULTS = 20;
const MOST_WARNINGS = 20;
const MOST_IN_GROUP = 10;

/** A comment for a pull request. The user's text stands only in code blocks, where no markup or mention has an effect. */
export function verdictMarkdown(verdict: Concluded): string {
  const { answer, limit, faults, compared, patch, warnings, settings } = verdict;
  const title =
    faults === undefined ? "Unknown: a limit struck before the check was done" : faultsHeadline(faults.count);
  const parts = [`### backout: ${title}`];
  if (faults !== undefined && faults.count > 0) {
    const lines = faults.faults.slice(0, MOST_FAULTS).map((fault) => faultText(fault) + faultRemark(fault));
    parts.push(
      block(faults.count > MOST_FAULTS ? [...lines, `… and ${figure(faults.count - MOST_FAULTS)} more`] : lines),
    );
    if (answer !== undefined) parts.push(...answerParts(answer, verdict));
    if (patch !== undefined && patch.bytes.length > 0) parts.push(...patchParts(patch));
  } else if (compared !== undefined) parts.push(comparedSentence(compared));
  for (const { headline, lines } of remarksOn(verdict))
    parts.push(...(lines.length === 0 ? [`${headline}.`] : [`**${headline}**`, block(lines, BYTES.remark)]));
  if (settings?.commands.length)
    parts.push(
      "Commands come from this file:",
      block([`${settings.file}: ${settings.commands.join(", ")}`], BYTES.remark),
    );
  if (limit !== undefined) parts.push("A limit struck before any rollback was found:", block([limit.message]));
  if (warnings.count > 0) {
    const shown = warnings.warnings.slice(0, MOST_WARNINGS);
    const rest = warnings.count > shown.length ? [`… and ${figure(warnings.count - shown.length)} more`] : [];
    parts.push(`**${counted(warnings.count, "warning")}**`, block([...shown.flatMap(warningLines), ...rest]));
  }
  return `${parts.join("\n\n")}\n`;
}

function* answerParts(answer: AnyAnswer, verdict: Concluded): Generator<string> {
  yield `**${answerHeadline(answer)}**`;
  if (isFound(answer)) {
    yield "These stand as they do in the update: undo each of them.";
    yield block(suggestionLines(answer, answer), BYTES.answer);
  }
  if (answer.conflict.length > 0) {
    yield `${conflictHeadline(answer)}:`;
    yield block(answer.conflict.map((fault) => demandText(answer, fault)));
  }
  const others = answer.alternatives.slice(1);
  for (const [at, suggestion] of others.slice(0, MOST_ALTERNATIVES).entries()) {
    yield `<details><summary>${alternativeHeadline(answer, suggestion, at + 2)}</summary>`;
    yield block(suggestionLines(answer, suggestion));
    yield "</details>";
  }
  if (others.length > MOST_ALTERNATIVES)
    yield `… and ${counted(others.length - MOST_ALTERNATIVES, "more alternative")}.`;
  const notes = notesOf(answer, verdict);
  if (notes.length > 0) yield block(notes);
}

/** Only a patch that is shown byte for byte can be copied out of the comment. */
function* patchParts({ bytes }: Patch): Generator<string> {
  const { lines, isWhole } = shownPatch(bytes, BYTES.patch, LONGEST_LINE);
  yield isWhole
    ? "This patch does so, with `git apply --whitespace=nowarn`:"
    : "This is an excerpt of the patch. Apply its file, not this text:";
  yield fenced(lines.join("\n"), "diff");
}

/** As the command prints them into a pipe, without their indentation. */
function suggestionLines(answer: AnyAnswer, suggestion: Suggestion<AnyChange>): string[] {
  const layout = { terminal: terminalFor({}, {}), mostInGroup: MOST_IN_GROUP };
  return Array.from(groupLines(answer, suggestion, layout), (line) => line.slice(2));
}

function block(lines: readonly string[], mostBytes: number = BYTES.other): string {
  const kept: string[] = [];
  let room = mostBytes;
  for (const line of lines) {
    const shown = withoutMiddle(printable(line), LONGEST_LINE);
    room -= Buffer.byteLength(shown) + 1;
    if (room < 0) break;
    kept.push(shown);
  }
  if (kept.length < lines.length) kept.push(`… and ${counted(lines.length - kept.length, "more line")}; see --json`);
  return fenced(kept.join("\n"), "text");
}

/** The fence is longer than any run of backticks inside, so nothing can end the block early. */
function fenced(text: string, language: string): string {
  const fence = "`".repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}
