import { readTextFile } from "@backout/facts";
import type { Store } from "@backout/store";
import type { Source } from "./options.js";

/** The store notes a file as an input, so that no output replaces it. `name` is for a text that has none. */
export function textOf(
  source: Source,
  store: Store,
  encoding: string | undefined,
  name: string,
): { text: string; file: string } {
  if (typeof source === "string") return { text: readTextFile(store, source, encoding), file: source };
  return { text: source.text, file: source.file ?? `<${name}>` };
}
