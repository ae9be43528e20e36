import { type Part, pathsOf } from "../parts/parts.js";
import { textOf } from "../repository/paths.js";
import { changedWords, indexOfWords, wordsOf } from "./words.js";

const SAME_FILE = 0.3;
/** A word that more parts than this bring or take away is one of the language's. */
const MOST_WITH_WORD = 30;

/** Tells which parts may not compile without each other, as a name's declaration and its uses. */
export class Companions {
  /** For each part, the words that it brings or takes away, and those of its files' names. */
  private readonly words: readonly Set<string>[];
  private readonly byWord: Map<string, number[]>;
  private readonly paths: readonly Set<string>[];
  private readonly byPath: Map<string, number[]>;

  constructor(parts: readonly Part[]) {
    this.words = parts.map(({ pieces }) => {
      const own = pieces.flatMap((piece) => {
        const { before, after } = changedWords(piece);
        const names = piece.kind === "lines" ? [] : pathsOf(piece).flatMap((path) => wordsOf(textOf(path)));
        return [...names, ...[...before, ...after].filter((word) => before.has(word) !== after.has(word))];
      });
      return new Set(own);
    });
    this.paths = parts.map(({ pieces }) => new Set(pieces.flatMap(pathsOf).map(textOf)));
    this.byWord = indexOfWords(this.words);
    this.byPath = indexOfWords(this.paths);
  }

  /** Those of `others` that have something to do with `parts` or with what a failed build said, closest first. */
  of(parts: readonly number[], others: readonly number[], complaint: string): number[] {
    const said = new Set(wordsOf(complaint));
    const scores = new Map<number, number>();
    const add = (having: readonly number[] = [], score: number): void => {
      for (const part of having) scores.set(part, (scores.get(part) ?? 0) + score / having.length);
    };
    const shared = new Set(parts.flatMap((part) => [...this.words[part]]));
    for (const word of new Set([...shared, ...said])) {
      const having = this.byWord.get(word) ?? [];
      if (having.length <= MOST_WITH_WORD) add(having, shared.has(word) ? (said.has(word) ? 8 : 1) : 0.5);
    }
    for (const path of new Set(parts.flatMap((part) => [...this.paths[part]]))) add(this.byPath.get(path), SAME_FILE);
    for (const [path, having] of this.byPath)
      if (complaint.includes(path.slice(path.lastIndexOf("/") + 1))) add(having, 2);
    const scoreOf = (part: number): number => scores.get(part) ?? 0;
    return others.filter((part) => scoreOf(part) > 0).sort((a, b) => scoreOf(b) - scoreOf(a));
  }
}
