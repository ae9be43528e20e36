import { changedLines, type Piece } from "../parts/pieces.js";
import type { Side } from "../repository/diff.js";
import { textOf } from "../repository/paths.js";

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

/** By each word, the indexes of the sets that have it. */
export function indexOfWords(sets: readonly Iterable<string>[]): Map<string, number[]> {
  const index = new Map<string, number[]>();
  for (const [at, words] of sets.entries()) {
    for (const word of words) {
      if (!index.has(word)) index.set(word, []);
      index.get(word)?.push(at);
    }
  }
  return index;
}
