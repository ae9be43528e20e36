import { type Answer, type Change, type Choices as FactChoices, formatChange, InputError } from "@backout/core";
import { type Mix, without } from "@backout/repair";
import { realPathIn } from "../patch/draft.js";
import { editedTree, readFiles } from "../patch/exact-patch.js";
import type { OpenUpdate } from "../reading/problem-at.js";
import { type Hunk, lineAfter, type Side, type Span } from "../repository/diff.js";
import type { TreePath } from "../repository/paths.js";
import type { Tree } from "../repository/trees.js";
import { type Grouping, groupOf, type SourceGroup, undoPieces } from "./grouping.js";
import { byFile, type Piece } from "./pieces.js";

/** The groups of tracked rules and facts, and after them the hunks of all other files, which only a build may need. */
export interface TrackedGrouping extends Grouping {
  /** The rules and facts of a group in a mix. */
  changesOf(group: number, mix: Mix): readonly Change[];
  /** The tree that the patch to a state starts from. */
  originOf(state: Tree): Tree;
}

export function otherHunks(update: OpenUpdate, pieces: readonly Piece[]): SourceGroup[] {
  const isRead = readFiles(update);
  return pieces.filter((piece) => !isRead(piece)).map((piece) => groupOf(update.reader.ends, piece));
}

export async function groupTracked(
  update: OpenUpdate,
  verb: Answer["verb"],
  { groups: own }: FactChoices,
  pieces: readonly Piece[],
): Promise<TrackedGrouping> {
  const { problem } = update;
  const { ends } = update.reader;
  const located = await problem.locate(problem.changes, update.call());
  const pieceOf = piecesAt(update, pieces);
  const places = new Map(problem.changes.map((change, at) => [change, pieceOf(located[at])]));
  const groups: SourceGroup[] = [
    ...own.map(({ label, cost, changes }) => ({ label, cost, pieces: changes.flatMap((it) => places.get(it) ?? []) })),
    ...otherHunks(update, pieces),
  ];
  const owners = new Map(own.flatMap(({ changes }, group) => changes.map((change) => [formatChange(change), group])));
  const ownerOf = (change: Change): number | undefined => owners.get(formatChange(change));
  const changesOf = (group: number, mix: Mix): readonly Change[] => {
    const { changes = [], followers = [] } = own[group] ?? {};
    return [...changes, ...followers.filter((change) => !mix.includes(ownerOf(change) as number))];
  };
  const origins = new Map<string, Tree>();
  return {
    unit: "change",
    groups,
    ownerOf,
    ownersOf: () => [],
    changesOf,
    originOf: ({ id }) => origins.get(id) ?? ends.after,
    async treeWithout(undone) {
      const mix = verb === "rollback" ? undone : without([...groups.keys()], undone);
      const picked = mix.flatMap((group) => changesOf(group, mix));
      const edit = await editedTree(update, verb, picked).catch((error: unknown) => {
        if (error instanceof InputError) return undefined;
        throw error;
      });
      if (edit?.exact === undefined) return { kind: "unknown", reason: "" };
      const hunks = undone.filter((group) => group >= own.length);
      const state = await undoPieces(ends, edit.exact.to.files, groups, hunks);
      if ("id" in state) origins.set(state.id, edit.exact.from);
      return state;
    },
  };
}

/** The lines at which a located change stands. */
export function linesAt(
  update: OpenUpdate,
  { op, position }: Change,
): [side: Side, path: TreePath, span: Span] | undefined {
  if (position?.line === undefined) return undefined;
  const side = op === "insert" ? "after" : "before";
  const { overlay } = update[side];
  const path = overlay.treePath(realPathIn(overlay, position.file));
  const span = { start: position.line - 1, end: position.endLine ?? position.line };
  return path !== undefined && overlay.tree.files.has(path) ? [side, path, span] : undefined;
}

/** Gives those lines as a piece of their file, for the errors of a build to point at. */
function piecesAt(update: OpenUpdate, pieces: readonly Piece[]): (located: Change) => Piece | undefined {
  const files = [...byFile(pieces.filter(({ kind }) => kind === "lines" || kind === "whole")).values()];
  const byPathAt = (side: Side): Map<TreePath | undefined, { piece: Piece; hunks: Hunk[] }> =>
    new Map(files.map((own) => [own[0].file[side]?.path, { piece: own[0], hunks: own.map(({ hunk }) => hunk) }]));
  const byPath = { before: byPathAt("before"), after: byPathAt("after") };
  return (change) => {
    const lines = linesAt(update, change);
    const file = lines && byPath[lines[0]].get(lines[1]);
    if (lines === undefined || file === undefined) return undefined;
    const [side, , span] = lines;
    const gap = side === "after" ? 0 : lineAfter(file.hunks, span.start);
    const empty = { start: gap, end: gap };
    return { ...file.piece, kind: "lines", hunk: { before: empty, after: empty, [side]: span } };
  };
}
