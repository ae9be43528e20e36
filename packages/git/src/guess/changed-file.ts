import { countWhile } from "../bisection.js";
import { invertedIndex } from "../inverted-index.js";
import type { Side } from "../repository/diff.js";
import type { Piece } from "../space/pieces.js";
import { wordsOfLines } from "./words.js";

/** How far above a hunk the name of its function is looked for. */
const LINES_ABOVE = 40;

/** The pieces of one file, by their lines, which count from 1. */
export class ChangedFile {
  private readonly spanning: readonly Piece[];
  /** The hunks that move the lines below them. */
  private readonly moving: readonly Piece[];
  private byWordAbove: Map<string, number[]> | undefined;

  constructor(readonly pieces: readonly Piece[]) {
    this.spanning = pieces.filter(({ kind }) => kind === "lines" || kind === "whole");
    this.moving = pieces.filter(
      ({ kind, hunk: { before, after } }) => kind === "lines" && after.end - after.start !== before.end - before.start,
    );
  }

  at(side: Side, line: number): Piece | undefined {
    const piece = this.spanning[countWhile(this.spanning, ({ hunk }) => hunk[side].end < line)];
    return piece?.hunk[side].start < line ? piece : undefined;
  }

  /** Where a line was before the change, and how many hunks have moved it. */
  origin(line: number): { line: number; movers: number } {
    const movers = countWhile(this.moving, ({ hunk }) => hunk.after.end < line);
    const last = this.moving[movers - 1]?.hunk;
    return { line: last === undefined ? line : line - last.after.end + last.before.end, movers };
  }

  firstMovers(count: number): readonly Piece[] {
    return this.moving.slice(0, count);
  }

  /** The pieces that stand a little below a word. */
  below(word: string): Piece[] {
    this.byWordAbove ??= invertedIndex(
      this.pieces.map(({ lines, hunk: { after } }) =>
        wordsOfLines(lines.after.slice(Math.max(0, after.start - LINES_ABOVE), after.start)),
      ),
    );
    return (this.byWordAbove.get(word) ?? []).map((at) => this.pieces[at]);
  }
}
