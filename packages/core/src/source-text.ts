import { formatTuple } from "@backout/facts";
import { readTextFile } from "@backout/facts/files";
import type { Store } from "@backout/store";
import type { FactChange, Source } from "./options.js";

export interface Text {
  readonly text: string;
  readonly file: string;
}

/** What messages call an update that no file has. */
export const UNNAMED_UPDATE = "<update>";

/** The store notes a file as an input, so that no output replaces it. `name` is for a text that has none. */
export function textOf(source: Source, store: Store, encoding: string | undefined, name: string): Text {
  if (typeof source === "string") return { text: readTextFile(store, source, encoding), file: source };
  return { text: source.text, file: source.file ?? `<${name}>` };
}

export function updateText(update: Source | readonly FactChange[], store: Store, encoding: string | undefined): Text {
  if (typeof update === "string" || "text" in update) return textOf(update, store, encoding, "update");
  const lines = update.map(({ op, relation, values }) => `${op} ${formatTuple(relation, values)}\n`);
  return { text: lines.join(""), file: UNNAMED_UPDATE };
}
