import {
  closeSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { InputError } from "@backout/datalog/model";
import { blocksOf, placesOf } from "./lines.js";

/** A change, as a line of a fact file. */
export interface LineEdit {
  readonly op: "insert" | "remove";
  readonly file: string;
  readonly line: string;
}

/** Makes the new folder `to` hold the facts of `from` with these edits. A file that has none is only linked. */
export function editFacts(from: string, to: string, edits: readonly LineEdit[]): void {
  mkdirSync(to, { recursive: true });
  for (const file of readdirSync(from)) {
    const own = edits.filter((edit) => edit.file === file);
    if (own.length > 0) rewrite(join(from, file), join(to, file), own);
    else link(realpathSync(join(from, file)), join(to, file));
  }
}

function link(existing: string, path: string): void {
  try {
    linkSync(existing, path);
  } catch {
    // It is on another file system.
    symlinkSync(existing, path);
  }
}

function rewrite(from: string, to: string, edits: readonly LineEdit[]): void {
  const removed = edits.flatMap(({ op, line }) => (op === "remove" ? [line] : []));
  const unseen = new Set(removed);
  // Never through a link, which would write to the original.
  const descriptor = openSync(to, "wx");
  try {
    for (const block of blocksOf(from)) {
      const gaps = removed.flatMap((line) => {
        const places = placesOf(line, block);
        if (places.length > 0) unseen.delete(line);
        return places;
      });
      let kept = 0;
      for (const [start, end] of gaps.sort(([a], [b]) => a - b)) {
        writeFileSync(descriptor, block.subarray(kept, start));
        kept = end;
      }
      writeFileSync(descriptor, block.subarray(kept));
    }
    for (const { op, line } of edits) if (op === "insert") writeFileSync(descriptor, `${line}\n`);
  } finally {
    closeSync(descriptor);
  }
  for (const line of unseen) {
    const mend = "The update must remove only facts that are there, and lines must end in a line feed alone.";
    throw new InputError({ message: `${from} has no line ${JSON.stringify(line)} to remove`, mend });
  }
}
