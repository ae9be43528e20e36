import { resolve } from "node:path";
import type { Place } from "@backout/core";
import { hunksByContents, lineAfter } from "./diff.js";
import { type Ends, userPath } from "./ends.js";

/** Tells where the state after has the gap that a removed line of the state before has left. A deleted file has none. */
export async function gapsIn(ends: Ends): Promise<(removed: Place) => Place> {
  const { trees, changes } = ends;
  const hunks = await hunksByContents(trees, ends.before.id, ends.after.id);
  const byPath = new Map(
    changes.flatMap((change) =>
      change.before ? [[resolve(userPath(ends, change.before.path)), change] as const] : [],
    ),
  );
  return (removed) => {
    const { before, after } = byPath.get(resolve(removed.file)) ?? {};
    if (before === undefined || after === undefined) return removed;
    const [file, own] = [userPath(ends, after.path), hunks.get(`${before.id}..${after.id}`)];
    if (removed.line === undefined || (own === undefined && before.id !== after.id)) return { file };
    const line = lineAfter(own ?? [], removed.line - 1);
    // Where nothing took its place the file may have ended, so that is told at the line above.
    const isGap = own?.some(({ after: { start, end } }) => start === line && end === line);
    return { file, line: isGap ? Math.max(1, line) : line + 1 };
  };
}
