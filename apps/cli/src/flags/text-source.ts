import { statSync } from "node:fs";
import type { Source } from "@backout/core";
import { isStandardInput, readPipedText } from "@backout/core/internal";

/** The file that a flag names. A pipe is read at once, since it would be empty from the second question on. */
export function textSource(flag: string, path: string | undefined, encoding: string | undefined): Source | undefined {
  return path === undefined || (!isStandardInput(path) && isFile(path)) ? path : readPipedText(path, flag, encoding);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
