import type { Place } from "@backout/core";
import { type Ends, userPath } from "../repository/ends.js";
import type { TreePath } from "../repository/paths.js";
import { hasClash, type Tree } from "../repository/trees.js";
import { byFile, filesWithout, type Piece } from "./pieces.js";

export type Unit = "hunk" | "file" | "commit";

/** What an answer has whole, or not at all. */
export interface Part {
  readonly label: string;
  readonly pieces: readonly Piece[];
  readonly commit?: string;
}

/** A change, cut into parts. They are named by their indexes. */
export interface Division {
  readonly unit: Unit;
  readonly parts: readonly Part[];
  /** The state after with these undone. Undefined where they cannot be undone without others. */
  treeWithout(undone: readonly number[]): Promise<Tree | undefined>;
  /** The parts that bring a piece, which is one from the state before to any mix. */
  ownersOf(piece: Piece): readonly number[];
}

export function divideFiles(ends: Ends, pieces: readonly Piece[], unit: "hunk" | "file"): Division {
  const parts: Part[] =
    unit === "hunk"
      ? pieces.map((piece) => ({ label: labelOf(ends, piece), pieces: [piece] }))
      : Array.from(byFile(pieces).values(), (own) => ({ label: placeOf(ends, own[0]).file, pieces: own }));
  const byPath = partsByPath(parts);
  const isSame = (a: Piece, b: Piece): boolean =>
    a.kind === b.kind && a.hunk.before.start <= b.hunk.before.end && b.hunk.before.start <= a.hunk.before.end;
  return {
    unit,
    parts,
    async treeWithout(undone) {
      const own = undone.flatMap((at) => parts[at].pieces);
      const files = await filesWithout(ends.trees, ends.after.files, own);
      return hasClash(files) ? undefined : ends.trees.write(files);
    },
    ownersOf(piece) {
      return (byPath.get(pathsOf(piece)[0]) ?? []).filter((at) => parts[at].pieces.some((own) => isSame(own, piece)));
    },
  };
}

export function pathsOf({ file: { before, after } }: Piece): TreePath[] {
  return [...new Set([before?.path ?? [], after?.path ?? []].flat())];
}

export function partsByPath(parts: readonly Part[]): Map<TreePath, number[]> {
  const byPath = new Map<TreePath, number[]>();
  for (const [at, { pieces }] of parts.entries()) {
    for (const path of new Set(pieces.flatMap(pathsOf))) {
      if (!byPath.has(path)) byPath.set(path, []);
      byPath.get(path)?.push(at);
    }
  }
  return byPath;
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
