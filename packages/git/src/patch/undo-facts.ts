import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { type Change, type FactChange, InputError, type Place, type Problem } from "@backout/core";
import { lineAfter } from "../repository/diff.js";
import type { Draft } from "./draft.js";
import type { Edit, TextFile } from "./text-file.js";

/** The rows of one file. */
interface Rows {
  /** From the folder of the facts. */
  readonly name: string;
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
  for (const [file, { name }] of rowsByFile(draft, undone)) {
    const written = join(folder, name);
    if (existsSync(written)) await draft.write(file, readFileSync(written));
  }
}

/** By the real path of the file that the state after has them in, or is to. */
function rowsByFile(draft: Draft, changes: readonly Change[]): Map<string, Rows> {
  const [files, known] = [new Map<string, Rows>(), new Map<string, Rows>()];
  for (const change of changes) {
    if ("rule" in change || change.position === undefined) continue;
    for (const place of [change.position, ...(change.repeats ?? [])]) {
      const key = `${change.relation} ${place.file}`;
      if (!known.has(key)) {
        const name = nameAfter(draft, change, place);
        const file = draft.realPath("after", join(draft.update.after.facts.folder, name));
        if (!files.has(file)) files.set(file, { name, inserted: [], removed: [] });
        known.set(key, files.get(file) as Rows);
      }
      known.get(key)?.[change.op === "insert" ? "inserted" : "removed"].push(place);
    }
  }
  return files;
}

/** A row goes back into the file of the same name, unless its relation now reads only others. */
function nameAfter({ update }: Draft, { op, relation }: FactChange, { file }: Place): string {
  const name = relative(update[op === "insert" ? "after" : "before"].facts.folder, file);
  const { folder, files } = update.after.program.inputs;
  const read = files.flatMap((it) => (it.relation === relation ? [relative(folder, it.path)] : []));
  return read.length === 0 || read.includes(name) ? name : read[0];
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
