/** The changes of an update as lines: one that is added, one that is removed, or one that is edited. */
import type { Mix } from "@backout/repair";
import { wordsOf } from "../guess/words.js";
import { invertedIndex } from "../inverted-index.js";
import type { Span } from "../repository/diff.js";
import type { Ends } from "../repository/ends.js";
import { MODE } from "../repository/trees.js";
import { type Grouping, groupOf, groupPieces, undoPieces } from "./grouping.js";
import { changedLines, type Piece, pathsOf } from "./pieces.js";
import { type Choices, choicesOf } from "./select.js";

/** The share of their words that two lines must have in common to be an edit. */
const LEAST_ALIKE = 0.5;
/** In a hunk with more pairs of an old and a new line, edits are not looked for by their words. */
const MOST_PAIRS = 250_000;

/** An update in hunks, each of which is a run of its lines. */
export interface Split extends Choices {
  readonly hunks: Grouping;
  readonly lines: Grouping;
  /** What a search among the lines of some hunks may choose from. */
  within(hunks: Mix): Choices;
  /** The same for one among all lines. */
  readonly among: Choices;
}

/** `keep` and `drop` name lines, so a hunk is cut where they name only some. */
export function splitByLine(
  ends: Ends,
  pieces: readonly Piece[],
  keep: readonly string[] | undefined,
  drop: readonly string[] | undefined,
): Split {
  const cuts = pieces.map(linePieces);
  const lines = groupLines(ends, cuts.flat());
  const among = choicesOf(ends, lines, keep, drop);
  const [kept, dropped] = [new Set(among.excluded), new Set(among.forced)];
  const isAlike = (a: number, b: number): boolean => kept.has(a) === kept.has(b) && dropped.has(a) === dropped.has(b);
  const runs: (Span & { piece: Piece })[] = [];
  let first = 0;
  for (const [at, cut] of cuts.entries()) {
    for (let [start, end] = [0, 1]; end <= cut.length; end++) {
      if (end < cut.length && isAlike(first + start, first + end)) continue;
      const piece = end - start === cut.length ? pieces[at] : joined(cut[start], cut[end - 1]);
      runs.push({ start: first + start, end: first + end, piece });
      start = end;
    }
    first += cut.length;
  }
  const hunksOf = (chosen: Set<number>): number[] => [...runs.keys()].filter((at) => chosen.has(runs[at].start));
  const hunks = groupPieces(
    ends,
    runs.map(({ piece }) => piece),
    "hunk",
  );
  const within = (mix: Mix): Choices => {
    const chosen = new Set(mix);
    const others = runs.filter((_, at) => !chosen.has(at));
    const excluded = others.flatMap(({ start, end }) => Array.from({ length: end - start }, (_, at) => start + at));
    return { excluded, forced: among.forced };
  };
  return { hunks, lines, excluded: hunksOf(kept), forced: hunksOf(dropped), within, among };
}

export function groupLines(ends: Ends, pieces: readonly Piece[]): Grouping {
  const groups = pieces.map((piece) => groupOf(ends, piece));
  const placeOf = (piece: Piece): string => `${JSON.stringify(piece.hunk)} ${marksOf(piece)}`;
  const byPlace = invertedIndex(pieces.map((piece) => [placeOf(piece)]));
  const byMark = invertedIndex(pieces.map(marksOf));
  return {
    unit: "line",
    groups,
    treeWithout: (undone) => undoPieces(ends, ends.after.files, groups, undone),
    ownersOf: (piece) =>
      byPlace.get(placeOf(piece)) ?? [...new Set(marksOf(piece).flatMap((it) => byMark.get(it) ?? []))],
  };
}

/** What tells a piece from others wherever it stands: its file, with each of its lines or else its kind. */
export function marksOf(piece: Piece): string[] {
  const lines = (["before", "after"] as const).flatMap((side) =>
    changedLines(piece, side).map((it) => `${side} ${it}`),
  );
  return pathsOf(piece).flatMap((path) => (lines.length > 0 ? lines : [piece.kind]).map((it) => `${path}\0${it}`));
}

/** In the order of the file. What has no lines stays whole. */
export function linePieces(piece: Piece): Piece[] {
  const { before, after } = piece.file;
  const [removed, added] = [changedLines(piece, "before"), changedLines(piece, "after")];
  const isText = piece.kind === "lines" || (!(before && after) && (before ?? after)?.mode !== MODE.link);
  if (!isText || removed.length + added.length < 2) return [piece];
  const pieces: Piece[] = [];
  let [old, now] = [0, 0];
  const take = (oldCount: number, newCount: number): void => {
    const [from, to] = [piece.hunk.before.start + old, piece.hunk.after.start + now];
    const hunk = { before: { start: from, end: from + oldCount }, after: { start: to, end: to + newCount } };
    pieces.push({ ...piece, kind: "lines", hunk });
    [old, now] = [old + oldCount, now + newCount];
  };
  for (const [oldEnd, newEnd] of [...editsBetween(removed, added), [removed.length, added.length]]) {
    // Lines that have been replaced by as many are edits too.
    if (oldEnd - old === newEnd - now) while (old < oldEnd) take(1, 1);
    while (old < oldEnd) take(1, 0);
    while (now < newEnd) take(0, 1);
    if (old < removed.length) take(1, 1);
  }
  return pieces;
}

function joined(first: Piece, { hunk: last }: Piece): Piece {
  const { before, after } = first.hunk;
  return { ...first, hunk: { before: { ...before, end: last.before.end }, after: { ...after, end: last.after.end } } };
}

/** The pairs of an old and a new line, in order, that are most alike in all. */
function editsBetween(removed: readonly string[], added: readonly string[]): (readonly [number, number])[] {
  if (removed.length * added.length > MOST_PAIRS || removed.length * added.length === 0) return [];
  const [olds, news] = [removed, added].map((lines) => lines.map((line) => new Set(wordsOf(line))));
  const best = Array.from({ length: olds.length + 1 }, () => new Float64Array(news.length + 1));
  for (let old = olds.length - 1; old >= 0; old--) {
    for (let now = news.length - 1; now >= 0; now--) {
      let shared = 0;
      for (const word of olds[old]) if (news[now].has(word)) shared++;
      const likeness = (2 * shared) / (olds[old].size + news[now].size);
      const paired = likeness >= LEAST_ALIKE ? likeness + best[old + 1][now + 1] : 0;
      best[old][now] = Math.max(paired, best[old + 1][now], best[old][now + 1]);
    }
  }
  const edits: [number, number][] = [];
  for (let [old, now] = [0, 0]; best[old][now] > 0; ) {
    if (best[old][now] === best[old][now + 1]) now++;
    else if (best[old][now] === best[old + 1][now]) old++;
    else edits.push([old++, now++]);
  }
  return edits;
}
