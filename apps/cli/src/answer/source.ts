import type { Answer } from "@backout/core";
import type { SourceAnswer, SourceChange, Unit } from "@backout/git/internal";
import { counted, figure } from "../output/wording.js";
import { placeText } from "./positions.js";
import { isInSource } from "./verdict.js";

const MOST_LINES = 6;

export const FOR_BUILD = "needed for the rest of the answer to build";

/** The first lines of a change as its diff has them, or for more than a hunk, where its hunks are. */
export function excerptOf({ hunks }: SourceChange, unit: Unit): string[] {
  const signed = (sign: string, lines: readonly string[]): string[] =>
    lines.map((line) => sign + line.replaceAll("\t", "  "));
  const lines =
    unit === "hunk"
      ? hunks.flatMap(({ removed, added }) => [...signed("-", removed), ...signed("+", added)])
      : hunks.map(({ op, position }) => `${op} ${placeText(position)}`);
  if (lines.length <= MOST_LINES) return lines;
  const rest = counted(lines.length - MOST_LINES + 1, unit === "hunk" ? "more line" : "more hunk");
  return [...lines.slice(0, MOST_LINES - 1), `… and ${rest}`];
}

/** With what the search has cost in extractions. */
export function notesOf(answer: Answer): readonly string[] {
  return isInSource(answer) ? [...answer.notes, effortOf(answer)] : answer.notes;
}

export function effortOf(answer: SourceAnswer): string {
  const { extractions, ddminExtractions } = answer.source;
  const beside =
    ddminExtractions === undefined ? "" : `; plain delta debugging would need about ${figure(ddminExtractions)}`;
  return `${counted(extractions, "extraction")}${beside}.`;
}
