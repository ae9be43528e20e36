import type { Position, Program } from "@backout/datalog/model";
import type { TuplePattern } from "@backout/protocol";
import type { Store } from "@backout/store";
import { readTextFile } from "../reading/text-file.js";
import { ListCursor } from "./list-cursor.js";
import { readKeyword, readPattern } from "./tuple.js";

/** An `existing` tuple is unwanted, and a `missing` one is wanted. */
export interface Fault extends TuplePattern {
  readonly kind: "existing" | "missing";
  readonly position: Position;
}

/** A sign tells what went wrong, as in a difference: `+T` has appeared, and `-T` has vanished. */
const KINDS = new Map<string, Fault["kind"]>([
  ["existing", "existing"],
  ["missing", "missing"],
  ["+", "existing"],
  ["-", "missing"],
]);
const USAGE = "A line of a fault list is existing TUPLE (it is unwanted) or missing TUPLE (it is wanted).";

export function parseFaults(program: Program, store: Store, text: string, file: string): Fault[] {
  const cursor = new ListCursor(text, file);
  const faults: Fault[] = [];
  cursor.reporting(() => {
    while (!cursor.isAtEnd()) {
      const position = cursor.position();
      const kind = readKeyword(cursor, KINDS, USAGE);
      faults.push({ kind, ...readPattern({ program, store }, cursor, true), position });
    }
  });
  return faults;
}

export function readFaults(
  program: Program,
  store: Store,
  path: string,
  { encoding }: { encoding?: string } = {},
): Fault[] {
  return parseFaults(program, store, readTextFile(store, path, encoding), path);
}
