import type { Side } from "../repository/diff.js";
import { textOf } from "../repository/paths.js";
import { changedLines, type Piece } from "../space/pieces.js";

/** More of a generated file would cost time, and tell nothing. */
const MOST_LINES = 20_000;

export function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\p{N}_]+/gu) ?? [];
}

export function wordsOfLines(lines: readonly string[]): Set<string> {
  return new Set(wordsOf(textOf(lines.slice(0, MOST_LINES).join(""))));
}

export function changedWords(piece: Piece): Record<Side, Set<string>> {
  return { before: wordsOfLines(changedLines(piece, "before")), after: wordsOfLines(changedLines(piece, "after")) };
}

/** How many words two lists start with alike. */
export function sharedStart(a: readonly string[], b: readonly string[]): number {
  const first = a.findIndex((word, at) => word !== b[at]);
  return first < 0 ? a.length : first;
}
