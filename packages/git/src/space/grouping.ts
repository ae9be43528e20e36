import type { Answer, Change, Place } from "@backout/core";
import type { Mix, Verdict } from "@backout/repair";
import { invertedIndex } from "../inverted-index.js";
import { type Ends, userPath } from "../repository/ends.js";
import type { TreePath } from "../repository/paths.js";
import { type Files, hasClash, type Tree } from "../repository/trees.js";
import { byFile, filesWithout, type Piece, pathsOf } from "./pieces.js";

export type Unit = "line" | "hunk" | "file" | "commit";

/** What an answer has whole, or not at all. */
export interface SourceGroup {
  readonly label: string;
  readonly pieces: readonly Piece[];
  readonly commit?: string;
  /** 1 by default. */
  readonly cost?: number;
}

/** Why a mix is no answer, whatever faults it has. */
export interface Rejection {
  readonly kind: "broken" | "unknown";
  /** As a compiler would put it. */
  readonly reason: string;
  /** Without one, the extractor or the program has failed. */
  readonly cause?: "conflict" | "name" | "verify";
  /** For a conflict: the commit that cannot be reverted, and then the later ones that stay and have changed the same files. */
  readonly commits?: Mix;
}

/** What comes of a mix. */
export type State = Tree | Rejection;

/** An update, cut into groups. They are named by their indexes. */
export interface Grouping {
  readonly unit: Answer["unit"];
  readonly groups: readonly SourceGroup[];
  /** The state after with these undone, which are in ascending order. */
  treeWithout(undone: Mix): Promise<State>;
  /** The groups that bring a piece, which is one from the state before to any mix. Lines and commits take pieces of one line. */
  ownersOf(piece: Piece): Mix;
  /** Where the groups are of rules and facts, and so need no guess: the one that has a change. */
  ownerOf?(change: Change): number | undefined;
  /** A mix, with the groups without which it would conflict. */
  completed?(mix: Mix, verb: Answer["verb"]): Mix;
}

export function rejectionIn(verdict: Verdict<unknown> | undefined): Rejection | undefined {
  return verdict && "reason" in verdict ? verdict : undefined;
}

export function groupPieces(ends: Ends, pieces: readonly Piece[], unit: "hunk" | "file"): Grouping {
  const groups: SourceGroup[] =
    unit === "hunk"
      ? pieces.map((piece) => groupOf(ends, piece))
      : Array.from(byFile(pieces).values(), (own) => ({ label: placeOf(ends, own[0]).file, pieces: own }));
  const byPath = invertedIndex(groups.map((group) => new Set(group.pieces.flatMap(pathsOf))));
  const isSame = (a: Piece, b: Piece): boolean =>
    a.kind === b.kind && a.hunk.before.start <= b.hunk.before.end && b.hunk.before.start <= a.hunk.before.end;
  return {
    unit,
    groups,
    treeWithout: (undone) => undoPieces(ends, ends.after.files, groups, undone),
    ownersOf(piece) {
      return (byPath.get(pathsOf(piece)[0]) ?? []).filter((at) => groups[at].pieces.some((own) => isSame(own, piece)));
    },
  };
}

export async function undoPieces(
  { trees }: Ends,
  all: Files,
  groups: readonly SourceGroup[],
  undone: Mix,
): Promise<State> {
  const pieces = undone.flatMap((at) => groups[at].pieces);
  const files = await filesWithout(trees, all, pieces);
  return hasClash(files) ? { kind: "broken", reason: "" } : trees.write(files);
}

export function groupOf(ends: Ends, piece: Piece): SourceGroup {
  return { label: labelOf(ends, piece), pieces: [piece] };
}

/** In the state after. Lines that are gone are at the line before their gap, and a deleted file has its old name. */
export function placeOf(ends: Ends, piece: Piece): Place {
  const file = userPath(ends, pathsOf(piece).at(-1) as TreePath);
  if (piece.kind !== "lines") return { file };
  const { start, end } = piece.hunk[piece.file.after ? "after" : "before"];
  return { file, line: Math.max(1, Math.min(start + 1, end)), ...(end > start + 1 && { endLine: end }) };
}

function labelOf(ends: Ends, piece: Piece): string {
  const { file, line } = placeOf(ends, piece);
  const { before, after } = piece.file;
  if (piece.kind === "lines") return `${file}:${line}${after ? "" : " (deleted)"}`;
  if (before === undefined || after === undefined) return `${file} (${before ? "deleted" : "added"})`;
  if (piece.kind === "name") return `${file} (renamed from ${userPath(ends, before.path)})`;
  return `${file} (${piece.kind === "mode" ? `mode ${after.mode}` : "replaced"})`;
}
