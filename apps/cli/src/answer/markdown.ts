import { type Answer, type Change, formatChange, type Suggestion } from "@backout/core";
import { counted, figure } from "../output/wording.js";
import { printable, withoutMiddle } from "../terminal.js";
import { alternativeHeadline, answerHeadline, conflictHeadline, faultsHeadline } from "./headlines.js";
import { positionRemark } from "./positions.js";
import { demandText, faultText, isLabelled } from "./text.js";
import { isFound, type Verdict } from "./verdict.js";

/** In UTF-8. With all blocks full, a report stays below the 65,536 characters of a GitHub comment. */
const BYTES = { answer: 24_000, other: 5_000 };
const MOST_ALTERNATIVES = 3;
const LONGEST_LINE = 600;
const MOST_FAULTS = 20;
const MOST_IN_GROUP = 10;
const MOST_ACCOUNTED = 3;

/** A comment for a pull request. The user's text stands only in code blocks, where no markup or mention has an effect. */
export function verdictMarkdown({ answer, limit, faults, changeCount }: Verdict): string {
  const title =
    faults === undefined ? "Unknown: a limit struck before the check was done" : faultsHeadline(faults.count);
  const parts = [`### backout: ${title}`];
  if (faults !== undefined && faults.count > 0) {
    const lines = faults.faults
      .slice(0, MOST_FAULTS)
      .map((fault) => faultText(fault) + (fault.wasWrongBefore ? "  // also before the update" : ""));
    parts.push(
      block(faults.count > MOST_FAULTS ? [...lines, `… and ${figure(faults.count - MOST_FAULTS)} more`] : lines),
    );
    if (answer !== undefined) parts.push(...answerParts(answer, changeCount));
  }
  if (limit !== undefined) parts.push("A limit struck before any rollback was found:", block([limit.message]));
  return `${parts.join("\n\n")}\n`;
}

function* answerParts(answer: Answer, changeCount: number): Generator<string> {
  yield `**${answerHeadline(answer, changeCount)}**`;
  if (isFound(answer)) {
    yield "These stand as they do in the update: undo each of them.";
    yield block(suggestionLines(answer), BYTES.answer);
  }
  if (answer.conflict.length > 0) {
    yield `${conflictHeadline(answer)}:`;
    yield block(answer.conflict.map((fault) => demandText(answer, fault)));
  }
  const others = answer.alternatives.slice(1);
  for (const [at, suggestion] of others.slice(0, MOST_ALTERNATIVES).entries()) {
    yield `<details><summary>${alternativeHeadline(answer, suggestion, at + 2, changeCount)}</summary>`;
    yield block(suggestionLines(suggestion));
    yield "</details>";
  }
  if (others.length > MOST_ALTERNATIVES)
    yield `… and ${counted(others.length - MOST_ALTERNATIVES, "more alternative")}.`;
  if (answer.notes.length > 0) yield block(answer.notes);
}

function suggestionLines({ groups }: Suggestion): string[] {
  return groups.flatMap((group) => {
    const { label, changes, accountsFor } = group;
    const details = [
      ...(isLabelled(group) ? changes.slice(0, MOST_IN_GROUP).map(changeLine) : []),
      ...(changes.length > MOST_IN_GROUP ? [`… and ${counted(changes.length - MOST_IN_GROUP, "more change")}`] : []),
      ...accountsFor.faults.slice(0, MOST_ACCOUNTED).map((fault) => `to avoid: ${faultText(fault)}`),
      ...(accountsFor.count > MOST_ACCOUNTED
        ? [`… and ${counted(accountsFor.count - MOST_ACCOUNTED, "more fault")}`]
        : []),
    ];
    return [isLabelled(group) ? label : changeLine(changes[0]), ...details.map((line) => `  ${line}`)];
  });
}

function changeLine(change: Change): string {
  return formatChange(change) + positionRemark(change);
}

/** The fence is longer than any run of backticks inside, so nothing can end the block early. */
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
  const text = kept.join("\n");
  const fence = "`".repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${fence}text\n${text}\n${fence}`;
}
