import { existsSync, statSync } from "node:fs";
import { InputError } from "@backout/core";
import { realPathOf } from "@backout/datalog/text";
import { isStream, writeLargeFileWhole } from "@backout/facts/files";

/** Included files and fact files are inputs too, though no flag names them. */
const INPUT_NAME = /\.(dl|facts)(\.gz)?$/;

/** Refuses, before the long work starts, files that would replace an input or each other. */
export function checkTargets(targets: readonly (string | undefined)[], inputs: readonly (string | undefined)[]): void {
  const read = new Set(inputs.flatMap((input) => (input === undefined ? [] : [realPathOf(input)])));
  const written = new Set<string>();
  for (const target of targets) {
    if (target === undefined) continue;
    const path = realPathOf(target);
    const existing = existsSync(path) ? statSync(path) : undefined;
    const refuse = (reason: string): never => {
      throw new InputError({ message: `cannot write ${target}: ${reason}`, mend: "Write under another file name." });
    };
    if (existing?.isDirectory()) refuse("it is a folder");
    if (existing?.isFile() && (read.has(path) || INPUT_NAME.test(path))) refuse("it is an input");
    if (written.has(path) && !isStream(target)) refuse("two flags name it");
    written.add(path);
  }
}

export function writeReportFile(file: string, text: string | Uint8Array): Promise<void> {
  return writeLargeFileWhole(file, [Buffer.from(text)], {});
}
