import { readFileSync } from "node:fs";
import { reasonOf } from "@backout/datalog/internal";
import { decodeText, InputError } from "@backout/datalog/model";
import type { Store } from "@backout/store";
import { namesDescriptor, STANDARD_INPUT } from "../descriptors.js";
import { noteInput } from "../input-paths.js";
import { readStandardInput, reserveStandardInput } from "./standard-input.js";

export function readTextFile(store: Store, path: string, encoding: string | undefined): string {
  noteInput(store, path);
  return decodeFile(path, encoding, () => readFileSync(path));
}

/** The text of a pipe or of standard input, for which `-` stands too, decoded as that of a file is. */
export function readPipedText(
  path: string,
  reader: string,
  encoding: string | undefined,
): { text: string; file: string } {
  if (!isStandardInput(path)) return { file: path, text: decodeFile(path, encoding, () => readFileSync(path)) };
  reserveStandardInput(reader);
  return { file: "<stdin>", text: decodeFile("<stdin>", encoding, readStandardInput) };
}

export function isStandardInput(path: string): boolean {
  return path === "-" || namesDescriptor(path, STANDARD_INPUT);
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
