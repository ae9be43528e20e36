import { existsSync, realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "@backout/core";
import { isStream, writeFileWhole } from "@backout/core/internal";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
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

/** Writes a file whole or not at all. A signal that comes meanwhile takes effect once the file has its name. */
export async function writeReportFile(file: string, text: string): Promise<void> {
  // A pipe may keep us waiting, and leaves nothing to clear away.
  const signals = isStream(file) ? [] : SIGNALS;
  const raise = (signal: NodeJS.Signals): boolean => process.kill(process.pid, signal);
  for (const signal of signals) process.once(signal, raise);
  try {
    writeFileWhole(file, text);
  } finally {
    // Two turns of the event loop are sure to pass its poll for signals.
    await new Promise((done) => setImmediate(() => setImmediate(done)));
    for (const signal of signals) process.off(signal, raise);
  }
}

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}
