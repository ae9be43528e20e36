import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { type Change, InputError, type Place, type Problem } from "@backout/core";
import { lineAfter } from "../repository/diff.js";
import type { Draft } from "./draft.js";
import type { Edit, TextFile } from "./text-file.js";

/** The rows of one file. */
interface Rows {
  readonly inserted: Place[];
  readonly removed: Place[];
}

/** Deletes every line that has an inserted fact, and puts each removed one back where it was. The changes have positions. */
export async function undoFactLines(draft: Draft, problem: Problem, undone: readonly Change[]): Promise<void> {
  for (const [file, { inserted, removed }] of rowsByFile(draft, undone)) {
    if ([...inserted, ...removed].some(({ line }) => line === undefined)) continue;
    const old = removed.length > 0 ? draft.old(draft.realPath("before", removed[0].file)) : undefined;
    const current = await draft.current(file);
    if (current !== undefined) {
      const hunks = old ? await draft.hunks(old, current) : [];
      const restored = removed
        .toSorted((a, b) => firstLine(a) - firstLine(b))
        .map((place) => {
          const { start, end } = deletion(old as TextFile, place);
          return current.insertion(
            current.startOf(lineAfter(hunks, firstLine(place))),
            old?.text.slice(start, end) ?? "",
          );
        });
      await write(draft, file, current, [...restored, ...inserted.map((place) => deletion(current, place))]);
    } else if (old !== undefined) {
      // A file that was deleted comes back with its header, and with only these rows.
      const kept = new Set(removed.map(firstLine));
      const gone = rowsByFile(draft, await problem.locate(problem.changes.filter(({ op }) => op === "remove"))).get(
        file,
      );
      const others = (gone?.removed ?? []).filter((place) => !kept.has(firstLine(place)));
      await write(
        draft,
        file,
        old,
        others.map((place) => deletion(old, place)),
      );
    }
  }
}

/** For rows that are no lines, as in a database: the files that have them are written anew. */
export async function undoFactFiles(draft: Draft, problem: Problem, undone: readonly Change[]): Promise<void> {
  const folder = draft.update.reader.ends.trees.plain.scratch.subfolder("written");
  try {
    await problem.writeFacts({ verb: "rollback", changes: undone }, folder);
  } catch (error) {
    // As for a file that two relations read. The verification turns away a draft that is left so.
    if (error instanceof InputError) return;
    throw error;
  }
  for (const [file, { inserted, removed }] of rowsByFile(draft, undone)) {
    const [side, place] = inserted.length > 0 ? (["after", inserted[0]] as const) : (["before", removed[0]] as const);
    await draft.write(file, readFileSync(join(folder, relative(draft.update[side].facts.folder, place.file))));
  }
}

/** By the file of the state after that is read in the same place. */
function rowsByFile(draft: Draft, changes: readonly Change[]): Map<string, Rows> {
  const { before, after } = draft.update;
  const [files, reals] = [new Map<string, Rows>(), new Map<string, string>()];
  for (const change of changes) {
    if ("rule" in change || change.position === undefined) continue;
    for (const place of [change.position, ...(change.repeats ?? [])]) {
      if (!reals.has(place.file)) {
        const now =
          change.op === "insert" ? place.file : join(after.facts.folder, relative(before.facts.folder, place.file));
        reals.set(place.file, draft.realPath("after", now));
      }
      const file = reals.get(place.file) as string;
      const rows = files.get(file) ?? { inserted: [], removed: [] };
      files.set(file, rows);
      rows[change.op === "insert" ? "inserted" : "removed"].push(place);
    }
  }
  return files;
}

function firstLine({ line = 1 }: Place): number {
  return line - 1;
}

function deletion(file: TextFile, place: Place): Edit {
  return { start: file.startOf(firstLine(place)), end: file.startOf(place.endLine ?? firstLine(place) + 1), text: "" };
}

function write(draft: Draft, path: string, file: TextFile, edits: readonly Edit[]): Promise<void> {
  const text = file.edited(edits);
  return draft.write(path, file.bytesOf(/\.json(\.gz)?$/.test(path) ? withCommas(text) : text));
}

/** In JSON with a row on each line, every row but the last ends in a comma. */
function withCommas(text: string): string {
  return text.replace(/(?<=[\]}])(?=[ \t]*\r?\n\s*[[{])/g, ",").replace(/,(?=\s*\]\s*$)/, "");
}
