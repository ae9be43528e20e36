import { closeSync, fchmodSync, mkdirSync, openSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { InputError } from "@backout/datalog/model";
import { realPathOf, reasonOf } from "@backout/datalog/text";
import { atExit } from "./at-exit.js";
import { Streams } from "./streams.js";

interface StagedFile {
  readonly descriptor: number;
  readonly path: string;
  readonly temporary: string;
  isOpen: boolean;
}

/**
 * Files that are written under temporary names, and take their own only when all are complete. Whatever ends the
 * process first, short of SIGKILL, removes them.
 */
export class StagedFiles {
  /** What cannot be staged. They are closed with the files. */
  readonly streams = new Streams();
  private files: StagedFile[] = [];
  private unwatch: (() => void) | undefined;

  /** Starts a file that is no stream, and returns a descriptor that is valid until the next call. */
  open(path: string): number {
    this.closeLast();
    this.unwatch ??= atExit(() => this.removeTemporaries());
    return writingTo(path, () => {
      const existing = statSync(path, { throwIfNoEntry: false });
      // A link stays a link: the file that it names is replaced.
      const target = realPathOf(path);
      const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
      if (existing?.isDirectory()) throw Object.assign(new Error(path), { code: "EISDIR" });
      const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${unique}.tmp`);
      if (existing === undefined) mkdirSync(dirname(target), { recursive: true });
      const descriptor = openSync(temporary, "wx");
      // A file that is started again takes the place of its first try.
      for (const file of this.files) if (file.path === target) rmSync(file.temporary);
      this.files = this.files.filter((file) => file.path !== target);
      this.files.push({ descriptor, path: target, temporary, isOpen: true });
      if (existing?.isFile()) fchmodSync(descriptor, existing.mode);
      return descriptor;
    });
  }

  /** Where a file is until the commit. */
  temporaryOf(path: string): string | undefined {
    return this.files.find((file) => file.path === realPathOf(path))?.temporary;
  }

  commit(): void {
    this.closeLast();
    for (const { path, temporary } of this.files) writingTo(path, () => renameSync(temporary, path));
    this.files = [];
  }

  /** As `discard`, but first takes in a signal that was caught meanwhile, which would be lost with its listener. */
  async close(): Promise<void> {
    if (this.unwatch) await hearSignals();
    this.discard();
  }

  /** Removes what was not committed. This or `close` must end every use. */
  discard(): void {
    try {
      this.closeLast();
    } finally {
      this.removeTemporaries();
      this.unwatch?.();
      this.unwatch = undefined;
      this.streams.close();
    }
  }

  private removeTemporaries(): void {
    for (const { temporary } of this.files.splice(0)) rmSync(temporary, { force: true });
  }

  private closeLast(): void {
    const last = this.files.at(-1);
    if (!last?.isOpen) return;
    last.isOpen = false;
    writingTo(last.path, () => closeSync(last.descriptor));
  }
}

/** Two turns of the event loop are sure to pass its poll for signals. */
export async function hearSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}

export function writingTo<Result>(path: string, write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    throw unwritable(path, error);
  }
}

/** The error to show for `error`, which broke off the writing of `path`. */
export function unwritable(path: string, error: unknown): unknown {
  const reason = reasonOf(error);
  if (reason === undefined) return error;
  return new InputError({ message: `cannot write ${path}: ${reason}`, mend: "Mend that, or write somewhere else." });
}
