import type { Place } from "@backout/core";
import type { Ends } from "../repository/ends.js";
import { textOf } from "../repository/paths.js";
import { placeOf, type SourceGroup, type Unit } from "./grouping.js";
import type { Commit } from "./history.js";
import { changedLines, type Piece } from "./pieces.js";

/** A line, a hunk, a file or a commit of an answer. */
export interface SourceChange {
  readonly unit: Unit;
  readonly label: string;
  readonly commit?: string;
  /** The hunks of the whole update that it has brought. */
  readonly hunks: readonly SourceHunk[];
}

export interface Authored {
  /** Those of the range that have brought it, the likeliest to have brought a fault first. */
  readonly commits?: readonly Commit[];
}

interface SourceHunk extends Authored {
  readonly op: "insert" | "remove" | "replace" | "rename" | "mode";
  readonly position: Place;
  /** Without their ends. A binary file has none. */
  readonly removed: readonly string[];
  readonly added: readonly string[];
}

/** A group as an answer shows it. */
export async function changeOf(
  ends: Ends,
  unit: Unit,
  { label, commit, pieces }: SourceGroup,
  commitsOf: (piece: Piece) => Promise<readonly Commit[]>,
): Promise<SourceChange> {
  const hunks: SourceHunk[] = [];
  for (const piece of pieces) hunks.push({ ...hunkOf(ends, piece), commits: await commitsOf(piece) });
  return { unit, label, commit, hunks };
}

function hunkOf(ends: Ends, piece: Piece): SourceHunk {
  const [removed, added] = (["before", "after"] as const).map((side) =>
    changedLines(piece, side).map((line) => textOf(line).replace(/\r?\n$/, "")),
  );
  const { kind, file } = piece;
  const [hadSome, hasSome] = kind === "lines" ? [removed.length, added.length] : [file.before, file.after];
  const op = kind === "name" ? "rename" : kind === "mode" ? kind : !hadSome ? "insert" : hasSome ? "replace" : "remove";
  return { op, position: placeOf(ends, piece), removed, added };
}
