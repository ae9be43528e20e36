import type { Place } from "@backout/core";
import type { Ends } from "../repository/ends.js";
import { textOf } from "../repository/paths.js";
import { type Grouping, placeOf, type Unit } from "./grouping.js";
import { changedLines, type Piece } from "./pieces.js";

/** A hunk, a file or a commit of an answer. */
export interface SourceChange {
  readonly unit: Unit;
  readonly label: string;
  readonly commit?: string;
  /** The hunks of the whole update that it has brought. */
  readonly hunks: readonly SourceHunk[];
}

interface SourceHunk {
  readonly op: "insert" | "remove" | "replace" | "rename" | "mode";
  readonly position: Place;
  /** Without their ends. A binary file has none. */
  readonly removed: readonly string[];
  readonly added: readonly string[];
}

/** A group as an answer shows it. `all` are the pieces of the whole update. */
export function changeOf(ends: Ends, grouping: Grouping, group: number, all: readonly Piece[]): SourceChange {
  const { unit } = grouping;
  const { label, commit, pieces } = grouping.groups[group];
  // A commit's own pieces have the line numbers of its day.
  const shown = unit === "commit" ? all.filter((piece) => grouping.ownersOf(piece).includes(group)) : pieces;
  return { unit, label, commit, hunks: shown.map((piece) => hunkOf(ends, piece)) };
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
