import { readFileSync } from "node:fs";
import { InputError } from "../errors.js";
import type { WordSize } from "../program.js";
import { decodeText } from "../text/decode.js";
import { reasonOf } from "../text/system-error.js";

export interface SourceOptions {
  /** Where `#include` and `.include` look after the including file's folder and the working folder: Soufflé's `-I`. */
  readonly includeDirs?: readonly string[];
  /** Definitions for the preprocessor, such as `DEBUG` or `DEPTH=2`. One string may hold several: Soufflé's `-M`. */
  readonly macros?: string | readonly string[];
  /** Of the files that have no byte-order mark. By default, UTF-8. */
  readonly encoding?: string;
  /** The bits of a number, an unsigned and a float: 32 by default. */
  readonly wordSize?: WordSize;
  /** A real path that stands for `/` when files are included, as for another revision. Positions leave it out. */
  readonly root?: string;
  /** Gets each file that is included, and each place at which one is sought in vain, also if the program has a mistake. */
  readonly onInclude?: (path: string) => void;
}

export function readSource(path: string, encoding: string | undefined): string {
  return cleanText(decodeText(readBytes(path), path, encoding));
}

export function cleanText(text: string): string {
  return text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
}

function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError({
      message: `cannot read ${path}: ${reasonOf(error) ?? error}`,
      mend: "Give the path of a .dl file.",
    });
  }
}
