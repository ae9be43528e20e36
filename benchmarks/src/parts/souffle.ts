import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "@backout/datalog/model";
import type { ProblemFolder } from "../problems/folder.js";
import type { Settings } from "../settings.js";

export function requireSouffle({ souffle }: Settings): string {
  if (souffle !== undefined) return resolve(souffle);
  throw new InputError({
    message: "the parts souffle and real-ddmin need the analysis as compiled by Soufflé",
    mend: "Name that program with --souffle.",
  });
}

export function compiledFor({ name }: ProblemFolder, settings: Settings): string {
  const path = requireSouffle(settings);
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, name) : path;
}

/** What a compiled Soufflé program and `backout run` are both given. */
export function runFlags(facts: string, outputs: string, { threads }: Settings): string[] {
  return [`-j${threads}`, "-F", facts, "-D", outputs];
}
