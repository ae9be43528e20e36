import { readFileSync } from "node:fs";
import { decodeText, InputError } from "@backout/datalog/model";
import { isFile, reasonOf } from "@backout/datalog/text";
import type { Store } from "@backout/store";
import { namesDescriptor, STANDARD_INPUT } from "../descriptors.js";
import { noteInput } from "../input-paths.js";
import { readStandardInput, reserveStandardInput } from "./standard-input.js";

export function readTextFile(store: Store, path: string, encoding: string | undefined): string {
  noteInput(store, path);
  return decodeFile(path, encoding, () => readFileSync(path));
}

/**
 * The path of a file as it is, and the text of a pipe or of standard input, for which `-` stands too. Those can be read only
 * once, so that is done now. `reader` is what a message calls whoever has taken standard input.
 */
export function readIfPiped(
  reader: string,
  path: string | undefined,
  encoding: string | undefined,
): string | { text: string; file: string } | undefined {
  if (path === undefined) return undefined;
  if (path !== "-" && !namesDescriptor(path, STANDARD_INPUT))
    return isFile(path) ? path : { file: path, text: decodeFile(path, encoding, () => readFileSync(path)) };
  reserveStandardInput(reader);
  return { file: "<stdin>", text: decodeFile("<stdin>", encoding, readStandardInput) };
}

function decodeFile(file: string, encoding: string | undefined, read: () => Uint8Array): string {
  try {
    return decodeText(read(), file, encoding);
  } catch (error) {
    const reason = reasonOf(error);
    if (reason === undefined) throw error;
    throw new InputError({ message: `cannot read ${file}: ${reason}`, mend: "Check the path." });
  }
}
