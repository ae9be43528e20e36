import { changedFiles, type FileChange, type Hunk, hunksByContents, type Side } from "../repository/diff.js";
import type { TreePath } from "../repository/paths.js";
import { type Entry, type Files, MODE, type Trees } from "../repository/trees.js";

/** The least that can be undone by itself. */
export interface Piece {
  readonly file: FileChange;
  /** `whole` is a file that is added, deleted or binary, or a link. Cut into lines, an added or deleted text has `lines`. */
  readonly kind: "lines" | "whole" | "name" | "mode";
  /** For `whole`, all the lines that there are. Empty for a name or a mode. */
  readonly hunk: Hunk;
  /** All lines of each side, with their ends. Each character is one byte. A binary file has none. */
  readonly lines: Readonly<Record<Side, readonly string[]>>;
}

/** As far as git looks for a zero byte. */
const SNIFFED_BYTES = 8000;
const NOWHERE: Hunk = { before: { start: 0, end: 0 }, after: { start: 0, end: 0 } };

export async function piecesBetween(trees: Trees, beforeId: string, afterId: string): Promise<Piece[]> {
  const files = await changedFiles(trees, beforeId, afterId);
  const hunks = await hunksByContents(trees, beforeId, afterId);
  const ids = [
    ...new Set(files.flatMap(({ before, after }) => [before ?? [], after ?? []].flat().map(({ id }) => id))),
  ];
  const texts = new Map((await trees.read(ids)).map((content, at) => [ids[at], linesOf(content)]));
  return files.flatMap((file): Piece[] => {
    const { before, after } = file;
    const lines = { before: texts.get(before?.id ?? "") ?? [], after: texts.get(after?.id ?? "") ?? [] };
    const piece = (kind: Piece["kind"], hunk: Hunk): Piece => ({ file, kind, hunk, lines });
    const all = { before: { start: 0, end: lines.before.length }, after: { start: 0, end: lines.after.length } };
    if (before === undefined || after === undefined) return [piece("whole", all)];
    const name = before.path === after.path ? [] : [piece("name", NOWHERE)];
    const isRegular = before.mode !== MODE.link && after.mode !== MODE.link;
    const mode = isRegular && before.mode !== after.mode ? [piece("mode", NOWHERE)] : [];
    if (before.id === after.id && (isRegular || before.mode === after.mode)) return [...name, ...mode];
    const own = (isRegular && hunks.get(`${before.id}..${after.id}`)) || [];
    return [...name, ...mode, ...(own.length > 0 ? own.map((hunk) => piece("lines", hunk)) : [piece("whole", all)])];
  });
}

export function changedLines({ lines, hunk }: Piece, side: Side): readonly string[] {
  return lines[side].slice(hunk[side].start, hunk[side].end);
}

export function pathsOf({ file: { before, after } }: Pick<Piece, "file">): TreePath[] {
  return [...new Set([before?.path ?? [], after?.path ?? []].flat())];
}

export function byFile(pieces: readonly Piece[]): Map<FileChange, Piece[]> {
  const groups = new Map<FileChange, Piece[]>();
  for (const piece of pieces) {
    if (!groups.has(piece.file)) groups.set(piece.file, []);
    groups.get(piece.file)?.push(piece);
  }
  return groups;
}

/** The files after the change, with these pieces undone. */
export async function filesWithout(trees: Trees, all: Files, undone: readonly Piece[]): Promise<Files> {
  const [files, groups] = [new Map(all), byFile(undone)];
  for (const { after } of groups.keys()) if (after !== undefined) files.delete(after.path);
  const edited: { path: string; mode: string; content: Buffer }[] = [];
  for (const [{ before, after }, own] of groups) {
    const undoneLines = own.reduce((sum, { hunk }) => sum + hunk.after.end - hunk.after.start, 0);
    const old = before ?? (undoneLines < own[0].lines.after.length ? after : undefined);
    if (old === undefined) continue;
    const has = (kind: Piece["kind"]): boolean => own.some((piece) => piece.kind === kind);
    const sideOf = (isUndone: boolean): Entry & { path: string } => (isUndone ? old : (after ?? old));
    const isRetyped = has("whole") && [old.mode, after?.mode].includes(MODE.link);
    const hunks = own.filter(({ kind }) => kind === "lines");
    const [{ path }, { mode }] = [sideOf(has("name")), sideOf(has("mode") || isRetyped)];
    if (hunks.length > 0) edited.push({ path, mode, content: contentWithout(hunks) });
    else files.set(path, { mode, id: sideOf(has("whole")).id });
  }
  const ids = await trees.add(edited.map(({ content }) => content));
  for (const [at, { path, mode }] of edited.entries()) files.set(path, { mode, id: ids[at] });
  return files;
}

/** The lines of a file after the change, with some of its pieces undone. */
export function linesWithout(after: readonly string[], pieces: readonly Piece[]): string[] {
  const runs: (readonly string[])[] = [];
  let next = 0;
  for (const piece of pieces.toSorted(inLineOrder)) {
    runs.push(after.slice(next, piece.hunk.after.start), changedLines(piece, "before"));
    next = piece.hunk.after.end;
  }
  return [...runs, after.slice(next)].flat();
}

function contentWithout(pieces: readonly Piece[]): Buffer {
  const lines = linesWithout(pieces[0].lines.after, pieces);
  // The last line of a side may have no end, and now stand above a line of the other.
  const end = lines.find((line) => line.endsWith("\n"))?.match(/\r?\n$/)?.[0] ?? "\n";
  const ended = lines.map((line, at) => (line.endsWith("\n") || at === lines.length - 1 ? line : line + end));
  return Buffer.from(ended.join(""), "latin1");
}

/** For the pieces of one file. */
export function inLineOrder({ hunk: a }: Piece, { hunk: b }: Piece): number {
  return a.after.start - b.after.start || a.before.start - b.before.start;
}

export function linesOf(content: Buffer): string[] {
  if (content.subarray(0, SNIFFED_BYTES).includes(0)) return [];
  return content.toString("latin1").match(/[^\n]*\n|[^\n]+/g) ?? [];
}
