import type { CallOptions, Place } from "@backout/core";
import { type Question, type Space, without } from "@backout/repair";
import { invertedIndex } from "../inverted-index.js";
import { type Ends, userPath } from "../repository/ends.js";
import type { TreePath } from "../repository/paths.js";
import { hasClash, type Tree } from "../repository/trees.js";
import { byFile, filesWithout, type Piece } from "./pieces.js";

export type Unit = "hunk" | "file" | "commit";

/** What an answer has whole, or not at all. */
export interface SourceGroup {
  readonly label: string;
  readonly pieces: readonly Piece[];
  readonly commit?: string;
}

/** An update, cut into groups. They are named by their indexes. */
export interface Grouping {
  readonly unit: Unit;
  readonly groups: readonly SourceGroup[];
  /** The state after with these undone, which are in ascending order. Undefined where they cannot be undone without others. */
  treeWithout(undone: readonly number[]): Promise<Tree | undefined>;
  /** The groups that bring a piece, which is one from the state before to any mix. */
  ownersOf(piece: Piece): readonly number[];
}

/** The state of a mix is a tree. A rollback undoes the mix, and a localization all the other groups. */
export function spaceOf(
  { groups, treeWithout }: Grouping,
  { verb, excluded, forced }: Omit<Question, "groups">,
  { timeLimit, signal }: CallOptions,
): Space<Tree | undefined> {
  const all = [...groups.keys()];
  return {
    verb,
    groups: all.map((group) => ({ cost: 1, changes: [group] })),
    excluded,
    forced,
    deadline: timeLimit === undefined ? undefined : performance.now() + 1000 * timeLimit,
    signal,
    apply: (mix) => treeWithout(verb === "rollback" ? mix : without(all, mix)),
  };
}

export function groupPieces(ends: Ends, pieces: readonly Piece[], unit: "hunk" | "file"): Grouping {
  const groups: SourceGroup[] =
    unit === "hunk"
      ? pieces.map((piece) => ({ label: labelOf(ends, piece), pieces: [piece] }))
      : Array.from(byFile(pieces).values(), (own) => ({ label: placeOf(ends, own[0]).file, pieces: own }));
  const byPath = groupsByPath(groups);
  const isSame = (a: Piece, b: Piece): boolean =>
    a.kind === b.kind && a.hunk.before.start <= b.hunk.before.end && b.hunk.before.start <= a.hunk.before.end;
  return {
    unit,
    groups,
    async treeWithout(undone) {
      const own = undone.flatMap((at) => groups[at].pieces);
      const files = await filesWithout(ends.trees, ends.after.files, own);
      return hasClash(files) ? undefined : ends.trees.write(files);
    },
    ownersOf(piece) {
      return (byPath.get(pathsOf(piece)[0]) ?? []).filter((at) => groups[at].pieces.some((own) => isSame(own, piece)));
    },
  };
}

export function pathsOf({ file: { before, after } }: Piece): TreePath[] {
  return [...new Set([before?.path ?? [], after?.path ?? []].flat())];
}

export function groupsByPath(groups: readonly SourceGroup[]): Map<TreePath, number[]> {
  return invertedIndex(groups.map(({ pieces }) => new Set(pieces.flatMap(pathsOf))));
}

/** In the state after. Lines that are gone are at the line before their gap, and a deleted file has its old name. */
export function placeOf(ends: Ends, piece: Piece): Place {
  const file = userPath(ends, pathsOf(piece).at(-1) as TreePath);
  if (piece.kind !== "lines") return { file };
  const { start, end } = piece.hunk.after;
  return { file, line: Math.max(1, Math.min(start + 1, end)), ...(end > start + 1 && { endLine: end }) };
}

function labelOf(ends: Ends, piece: Piece): string {
  const { file, line } = placeOf(ends, piece);
  const { before, after } = piece.file;
  if (piece.kind === "lines") return `${file}:${line}`;
  if (before === undefined || after === undefined) return `${file} (${before ? "deleted" : "added"})`;
  if (piece.kind === "name") return `${file} (renamed from ${userPath(ends, before.path)})`;
  return `${file} (${piece.kind === "mode" ? `mode ${after.mode}` : "replaced"})`;
}
