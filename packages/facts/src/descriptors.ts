import { readlinkSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { codeOf, realPathOf } from "@backout/datalog/text";

export const STANDARD_INPUT = 0;
export const STANDARD_OUTPUT = 1;

const FOLDER_OF_DESCRIPTORS = /^\/(?:dev|proc\/(\d+)(?:\/task\/\d+)?)\/fd$/;
const MOST_LINKS = 40;

export interface NamedDescriptor {
  readonly number: number;
  /** False for one of another process. */
  readonly isOwn: boolean;
}

/**
 * The descriptor that a path such as `/dev/stdout` or `/dev/fd/3` stands for. Links are followed one at a time, because
 * the last leads on to the file behind the descriptor, which looks like any other.
 */
export function descriptorNamed(path: string): NamedDescriptor | undefined {
  for (let links = 0, at = path; links < MOST_LINKS; links++) {
    const [folder, name] = [realPathOf(dirname(at)), basename(at)];
    const found = FOLDER_OF_DESCRIPTORS.exec(folder);
    if (found && /^\d+$/.test(name)) {
      return { number: Number(name), isOwn: found[1] === undefined || Number(found[1]) === process.pid };
    }
    try {
      at = resolve(folder, readlinkSync(at));
    } catch {
      break;
    }
  }
  return undefined;
}

export function namesDescriptor(path: string, number: number): boolean {
  const named = descriptorNamed(path);
  return named?.isOwn === true && named.number === number;
}

export function isStandardOutput(path: string): boolean {
  return namesDescriptor(path, STANDARD_OUTPUT);
}

/** Repeats a read or a write for as long as a pipe that does not block is not ready. */
export function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
