import { readSource } from "@backout/datalog/internal";
import { readTextFile } from "@backout/facts";
import type { Store } from "@backout/store";
import type { ProgramOptions, Source } from "./options.js";

/** The program is read once, since a snapshot needs its text again, which a pipe would no longer have. */
export function withProgramText<Options extends ProgramOptions>(options: Options): Options {
  const { program, encoding } = options;
  if (typeof program !== "string") return options;
  return { ...options, program: { text: readSource(program, encoding), file: program } };
}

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
