import { type Answer, type Change, formatChange, InputError, type Intent, type Problem } from "@backout/core";
import { judgeTree, type OpenUpdate, withReading } from "../reading/problem-at.js";
import { MODE, type Tree } from "../repository/trees.js";
import type { SearchedUpdate } from "../search/commands.js";
import { searchAmong } from "../search/search.js";
import { groupPieces } from "../space/grouping.js";
import { type Piece, pathsOf } from "../space/pieces.js";
import { sourcePieces } from "../space/space.js";
import { Draft } from "./draft.js";
import { undoFacts } from "./undo-facts.js";
import { undoRules } from "./undo-rules.js";

/** The ways to edit, the one with the smallest patch first. */
const WAYS = [
  { movesRows: false, rules: "in place" },
  { movesRows: false, rules: "at the end" },
  { movesRows: true, rules: "in place" },
  { movesRows: true, rules: "at the end" },
] as const;

/** The two trees that a patch lies between. */
export interface Patching {
  readonly from: Tree;
  readonly to: Tree;
  /** Where it does not undo exactly the answer. */
  readonly note?: string;
}

/** The patch for an answer on tracked rules and facts. `mustBeExact` rules out whole hunks where no edit of lines will do. */
export async function patchForAnswer(
  update: SearchedUpdate,
  answer: Answer,
  intent: Intent,
  mustBeExact: boolean,
): Promise<Patching> {
  const edit = await editedTree(update, answer.verb, answer.changes, (patched) =>
    isAsIntended(patched, answer, intent),
  );
  return edit.exact ?? byWholeHunks(update, answer, intent, edit, mustBeExact);
}

interface Edit {
  /** Undefined if no way to edit is right. */
  readonly exact?: Patching;
  /** The first attempt, whose facts are right. */
  readonly first: Tree;
  readonly isExact: (patched: Problem) => boolean;
}

/**
 * Edits tracked rules and facts so that the update which is left is exactly what an answer with these changes leaves. Each edit
 * is read and evaluated before it counts.
 */
export async function editedTree(
  update: OpenUpdate,
  verb: Answer["verb"],
  changes: readonly Change[],
  isRight?: (patched: Problem) => Promise<boolean>,
): Promise<Edit> {
  const { problem } = update;
  const picked = new Set(changes.map(formatChange));
  const isUndone = (change: Change): boolean => picked.has(formatChange(change)) === (verb === "rollback");
  const undone = await problem.locate(problem.changes.filter(isUndone));
  const { after } = update.reader.ends;
  const left = problem.changes.filter((change) => !isUndone(change));
  const isExact = (patched: Problem): boolean => hasUpdate(patched, left);
  if (undone.length === 0) return { exact: { from: after, to: after }, first: after, isExact };
  const tried = new Set<string>();
  let first: Tree | undefined;
  for (const way of WAYS) {
    const draft = new Draft(update);
    try {
      if (undone.some((change) => "values" in change)) await undoFacts(draft, problem, undone, way.movesRows);
    } catch (error) {
      // Rows that cannot be edited in place rule out a patch. Where they only cannot be moved, whole hunks may still do.
      if (way.movesRows && error instanceof InputError) break;
      throw error;
    }
    await undoRules(draft, problem.changes, undone, way.rules);
    const to = await draft.tree();
    if (tried.has(to.id)) continue;
    tried.add(to.id);
    first ??= to;
    const { verdict } = await judgeTree(update, to, "the patch", async (patched) =>
      isExact(patched) && (await isRight?.(patched)) !== false
        ? { kind: "passes" }
        : { kind: "fails", faults: undefined },
    );
    if (verdict.kind === "passes") return { exact: { from: await draft.origin(), to }, first, isExact };
  }
  return { first: first ?? after, isExact };
}

/** Tells whether a piece may change the rules or the facts. */
export function readFiles({ before, after }: OpenUpdate): (piece: Piece) => boolean {
  const read = new Set(
    [before, after].flatMap(({ overlay }) => [...overlay.files.keys()].map((it) => overlay.treePath(it))),
  );
  const isLink = ({ file }: Piece): boolean => [file.before?.mode, file.after?.mode].includes(MODE.link);
  return (piece) => isLink(piece) || pathsOf(piece).some((path) => read.has(path));
}

/** An input that only an undone rule has read is no longer compared, so its changes may be missing. */
function hasUpdate({ changes, relations }: Problem, expected: readonly Change[]): boolean {
  const [own, allowed] = [changes, expected].map((list) => new Set(list.map(formatChange)));
  const read = new Set(relations.map(({ name }) => name));
  return (
    [...own].every((text) => allowed.has(text)) &&
    expected.every((change) => own.has(formatChange(change)) || ("relation" in change && !read.has(change.relation)))
  );
}

/** With the same facts, a result may still depend on the order of their rows. */
async function isAsIntended(patched: Problem, answer: Answer, intent: Intent): Promise<boolean> {
  const found = new Set((await patched.allFaults(intent)).map(({ tuple }) => tuple));
  if (answer.verb === "rollback") return found.size === 0;
  return found.size >= answer.faults.count && answer.faults.faults.every(({ tuple }) => found.has(tuple));
}

/** For a clause that no lines stand for, as where a macro or an `.init` has changed it. */
async function byWholeHunks(
  update: SearchedUpdate,
  { verb }: Answer,
  intent: Intent,
  { first: exactFacts, isExact }: Edit,
  mustBeExact: boolean,
): Promise<Patching> {
  const { reader, after } = update;
  const { ends } = reader;
  const grouping = groupPieces(ends, (await sourcePieces(update)).filter(readFiles(update)), "hunk");
  const { reading } = await searchAmong(
    update,
    { grouping, excluded: [], forced: [] },
    { verb, intent, method: "exact" },
  );
  // A hunk of a fact file may have other columns, and a database is all one hunk. A file that is gone has nothing to lose.
  const keepsFacts = ({ files }: Tree): boolean =>
    after.facts.files
      .map((file) => after.overlay.treePath(file) ?? "")
      .every(
        (path) =>
          !ends.after.files.has(path) ||
          [exactFacts, ends.after].some((it) => it.files.get(path)?.id === files.get(path)?.id),
      );
  const patching =
    reading && keepsFacts(reading.overlay.tree) ? { from: ends.after, to: reading.overlay.tree } : undefined;
  if (reading && patching && (await withReading(update, reading, async (patched) => isExact(patched)))) return patching;
  const cause =
    "no edit of lines undoes exactly this answer, as where one macro, include or component gives several rules";
  if (patching === undefined || mustBeExact)
    throw new InputError({ message: `cannot write a patch: ${cause}`, mend: "Edit the program as the answer says." });
  return { ...patching, note: `The patch undoes whole hunks, since ${cause}. It is verified too.` };
}
