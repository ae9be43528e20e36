import { readFileSync, statSync } from "node:fs";
import { decodeText } from "../decode.js";
import { InputError } from "../errors.js";

export interface SourceOptions {
  /** Where `#include` and `.include` look after the including file's folder and the working folder: Soufflé's `-I`. */
  readonly includeDirs?: readonly string[];
  /** Definitions for the preprocessor, such as `DEBUG` or `DEPTH=2`. One string may hold several: Soufflé's `-M`. */
  readonly macros?: string | readonly string[];
  /** The code page of files that are neither UTF-8 nor UTF-16. */
  readonly encoding?: string;
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export function readSource(path: string, encoding: string | undefined): string {
  return cleanText(decodeText(readBytes(path), path, encoding));
}

export function cleanText(text: string): string {
  return text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError({
      message: `cannot read ${path}: ${CAUSES[code] ?? message}`,
      mend: "Give the path of a .dl file.",
    });
  }
}
