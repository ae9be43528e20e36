import { InputError } from "@backout/core";
import type { Mix } from "@backout/repair";
import type { FileChange } from "../repository/diff.js";
import type { TreePath } from "../repository/paths.js";
import { type Entry, type Files, hasClash, type Tree, type Trees } from "../repository/trees.js";
import type { State } from "./grouping.js";
import { byFile, type Piece, pathsOf } from "./pieces.js";

/** A commit, or what is not committed yet, between the ids of two trees. */
export interface Step {
  readonly from: string;
  readonly to: string;
  readonly pieces: readonly Piece[];
}

/** What reverting a step does after some later ones: the files that it changes, or else those that conflict. */
type Reverted =
  { readonly changes: readonly FileChange[]; readonly next: Trail } | { readonly conflicts: readonly TreePath[] };
type Trail = Map<number, Reverted>;

/** Undoes steps as `git revert` would, newest first. Mixes that agree on their newest steps share the work for those. */
export class Reverts {
  private readonly trail: Trail = new Map();

  /** The steps are oldest first. */
  constructor(
    private readonly trees: Trees,
    private readonly after: Tree,
    private readonly steps: readonly Step[],
  ) {}

  async treeWithout(undone: Mix): Promise<State> {
    const files = new Map(this.after.files);
    let trail = this.trail;
    for (const at of undone.toReversed()) {
      const reverted = trail.get(at) ?? (await this.revert(files, this.steps[at]));
      trail.set(at, reverted);
      if ("conflicts" in reverted) return this.conflict(at, undone, new Set(reverted.conflicts));
      undo(files, reverted.changes);
      trail = reverted.next;
    }
    return this.trees.write(files);
  }

  private conflict(step: number, undone: Mix, paths: ReadonlySet<TreePath>): State {
    const gone = new Set(undone);
    const later = [...this.steps.keys()].filter((at) => at > step && !gone.has(at));
    const touching = later.filter((at) =>
      this.steps[at].pieces.some((it) => pathsOf(it).some((path) => paths.has(path))),
    );
    return {
      kind: "broken",
      reason: "",
      cause: "conflict",
      commits: [step, ...(touching.length > 0 ? touching : later)],
    };
  }

  private async revert(files: Files, { from, to, pieces }: Step): Promise<Reverted> {
    const { trees } = this;
    const changes = [...byFile(pieces).keys()];
    if (isAsLeft(files, changes)) return { changes, next: new Map() };
    const base = await trees.commit(to);
    const sides = [await trees.commit((await trees.write(files)).id, base), await trees.commit(from, base)];
    const words = ["merge-tree", "--write-tree", "--name-only", "--no-messages", "-z", ...sides];
    const { code, output, errors } = await trees.plain.attempt(words);
    const [id, ...conflicts] = output.toString("latin1").split("\0");
    if (code === 1) return { conflicts };
    if (code === 0) return { changes: changesBetween(await trees.filesOf(id), files), next: new Map() };
    const mend = "--by commit needs git 2.38 or later.";
    throw new InputError({ message: `git merge-tree failed: ${errors.split("\n")[0]}`, mend });
  }
}

/** Whether the files of a step are still as it has left them, so that its revert needs no merge. */
function isAsLeft(files: Files, changes: readonly FileChange[]): boolean {
  const returning = changes.flatMap(({ before, after }) =>
    before && before.path !== after?.path ? [before.path] : [],
  );
  if (!changes.every(({ after }) => !after || isSame(files.get(after.path), after))) return false;
  if (returning.length === 0) return true;
  const left = new Map(files);
  undo(left, changes);
  return returning.every((path) => !files.has(path)) && !hasClash(left);
}

function undo(files: Map<TreePath, Entry>, changes: readonly FileChange[]): void {
  for (const { after } of changes) if (after) files.delete(after.path);
  for (const { before } of changes) if (before) files.set(before.path, { mode: before.mode, id: before.id });
}

function changesBetween(old: Files, now: Files): FileChange[] {
  const paths = [...new Set([...old.keys(), ...now.keys()])].filter((path) => !isSame(old.get(path), now.get(path)));
  return paths.map((path) => {
    const [before, after] = [old.get(path), now.get(path)].map((entry) => entry && { ...entry, path });
    return { before, after };
  });
}

function isSame(a: Entry | undefined, b: Entry | undefined): boolean {
  return a?.id === b?.id && a?.mode === b?.mode;
}

/**
 * For each step, the earlier ones that it builds on: it changes their lines, or lines next to those, so git would not revert them
 * without it. Across branches the line numbers may be off, and only a real merge tells.
 */
export function foundationsOf(steps: readonly Step[]): number[][] {
  /** By file, the last step to touch each border between two lines. */
  const writers = new Map<TreePath, (number | undefined)[]>();
  return steps.map(({ pieces }, step) => {
    const found = new Set<number | undefined>();
    for (const [file, own] of byFile(pieces)) {
      const paths = pathsOf({ file });
      const old = writers.get(paths[0]) ?? [];
      const runs: (number | undefined)[][] = [];
      let next = 0;
      for (const { kind, hunk } of own.filter(({ kind }) => kind === "lines" || kind === "whole")) {
        const end = kind === "whole" ? old.length : hunk.before.end + 1;
        old.length = Math.max(old.length, end);
        for (const writer of old.slice(hunk.before.start, end)) found.add(writer);
        runs.push(
          Array.from(old.slice(next, hunk.before.start)),
          new Array(hunk.after.end - hunk.after.start + 1).fill(step),
        );
        next = end;
      }
      writers.delete(paths[0]);
      writers.set(paths[paths.length - 1], [...runs, Array.from(old.slice(next))].flat());
    }
    return [...found].filter((writer) => writer !== undefined);
  });
}
