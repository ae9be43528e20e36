import { rmSync, writeFileSync } from "node:fs";
import { countWhile } from "../bisection.js";
import type { TreePath } from "./paths.js";
import type { Entry, Trees } from "./trees.js";

export type Side = "before" | "after";

/** A file that two trees do not have alike. One that is added or deleted lacks a side. */
export type FileChange = Readonly<Partial<Record<Side, Entry & { readonly path: TreePath }>>>;

/** Lines from `start` up to `end`, counted from 0. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A run of changed lines, without context. */
export type Hunk = Readonly<Record<Side, Span>>;

const DIFF = ["diff-tree", "-r", "--find-renames", "-l5000"];
const HEADER = /^(?:index (\w+)\.\.(\w+)|@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@)/;

export async function changedFiles(trees: Trees, before: string, after: string): Promise<FileChange[]> {
  // Only the user's repository can fetch the files that a partial clone lacks, which counting their lines makes it do.
  if (trees.repository.isPartial) await trees.asUser.run(["diff-tree", "-r", "--shortstat", before, after]);
  const fields = await trees.plain.fields([...DIFF, "-z", "--raw", "--no-abbrev", before, after]);
  const changes: FileChange[] = [];
  for (let at = 0; at < fields.length; at++) {
    const [oldMode, newMode, oldId, newId, status] = fields[at++].slice(1).split(" ");
    const [oldPath, newPath] = [fields[at], fields[status.startsWith("R") ? ++at : at]];
    changes.push({
      before: status === "A" ? undefined : { path: oldPath, mode: oldMode, id: oldId },
      after: status === "D" ? undefined : { path: newPath, mode: newMode, id: newId },
    });
  }
  return changes;
}

/** The hunks of the files that both trees have, by `BEFORE..AFTER`, the ids of their contents. A binary file has none. */
export async function hunksByContents(trees: Trees, before: string, after: string): Promise<Map<string, Hunk[]>> {
  return hunksIn(await trees.plain.run([...DIFF, "-p", "-U0", "--full-index", "--diff-filter=MR", before, after]));
}

export async function hunksBetween({ plain }: Trees, before: string, after: string): Promise<Hunk[]> {
  const paths = [before, after].map((text) => {
    const path = plain.scratch.path("text");
    writeFileSync(path, text);
    return path;
  });
  const { output } = await plain.attempt(["diff", "--no-index", "--text", "-U0", "--", ...paths]);
  for (const path of paths) rmSync(path);
  return [...hunksIn(output).values()].flat();
}

/** What `git apply` takes to turn one tree into the other. */
export function patchBetween({ plain }: Trees, from: string, to: string): Promise<Buffer> {
  return plain.run([...DIFF, "-p", "--binary", from, to]);
}

/** Where a line that the diff leaves alone ends up. A changed one is put at the start of what took its place. */
export function lineAfter(hunks: readonly Hunk[], line: number): number {
  const above = countWhile(hunks, ({ before }) => before.start <= line);
  if (above === 0) return line;
  const { before, after } = hunks[above - 1];
  return line < before.end ? after.start : line - before.end + after.end;
}

/** Without context, a line of a file starts with a sign, so none can pass for a header. */
function hunksIn(diff: Buffer): Map<string, Hunk[]> {
  const byContents = new Map<string, Hunk[]>();
  let hunks: Hunk[] = [];
  for (let at = 0; at < diff.length; at = diff.indexOf("\n", at) + 1 || diff.length) {
    if (diff[at] === 0x2b || diff[at] === 0x2d) continue;
    const [header, oldId, newId, ...numbers] = HEADER.exec(diff.toString("latin1", at, at + 160)) ?? [];
    if (oldId !== undefined) {
      hunks = [];
      byContents.set(`${oldId}..${newId}`, hunks);
    } else if (header !== undefined)
      hunks.push({ before: spanOf(numbers[0], numbers[1]), after: spanOf(numbers[2], numbers[3]) });
  }
  return byContents;
}

/** An empty span is named by the line before it. */
function spanOf(first: string, count = "1"): Span {
  const start = Number(first) - (count === "0" ? 0 : 1);
  return { start, end: start + Number(count) };
}
