import { statSync } from "node:fs";
import type { Source } from "@backout/core";
import { doubtCodePage, isStandardInput, readPipedText } from "@backout/core/internal";
import type { Job } from "../job.js";

/** The flags that name a text file, and its encoding. */
export type TextFlags = Readonly<Partial<Record<"newProgram" | "update" | "faults" | "groups" | "encoding", string>>>;

/** The file that a flag names. A pipe is read at once, since it would be empty from the second question on. */
export function textSource(flag: string, path: string | undefined, encoding: string | undefined): Source | undefined {
  return path === undefined || (!isStandardInput(path) && isFile(path)) ? path : readPipedText(path, flag, encoding);
}

export function warnOfCodePages(
  program: string,
  { newProgram, update, faults, groups, encoding }: TextFlags,
  job: Job,
): void {
  for (const path of [program, newProgram, update, faults, groups]) {
    const doubt = path === undefined ? undefined : doubtCodePage(path, encoding);
    if (doubt !== undefined) job.warn(doubt);
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
