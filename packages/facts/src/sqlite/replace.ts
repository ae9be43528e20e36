/**
 * Several runs may write to one database. Each changes a copy, which takes the file's place only if that is still the one
 * that was copied. Otherwise the run starts over from the new file.
 */
import { mkdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { codeOf, realPathOf } from "@backout/datalog/text";
import { unwritable } from "../writing/staged-files.js";
import { requireClosed, versionOf } from "./database-file.js";

/** A lock is held only for a comparison and a rename, so one of this age was left by a process that was killed. */
const STALE_MILLISECONDS = 5000;
const RETRY_MILLISECONDS = 10;

/** Stages a new content for a database. It must read the file anew at each call. */
export type Stage = () => Promise<void>;

/** Stages each database, and gives the function that calls `commit` at a moment when none has changed since. */
export async function stageDatabases(
  stages: ReadonlyMap<string, Stage>,
  signal: AbortSignal | undefined,
): Promise<(commit: () => void) => Promise<void>> {
  const versions = new Map<string, string>();
  const stampOf = (path: string): string => versionOf(path).stamp;
  const outdated = (): [string, Stage][] => [...stages].filter(([path]) => versions.get(path) !== stampOf(path));
  const stageOutdated = async (): Promise<void> => {
    for (const [path, stage] of outdated()) {
      versions.set(path, stampOf(path));
      await stage();
    }
  };
  await stageOutdated();
  return async (commit) => {
    const tryCommit = (): boolean => {
      if (outdated().length > 0) return false;
      for (const path of stages.keys()) requireClosed(path);
      commit();
      return true;
    };
    while (!whileLocked([...stages.keys()], tryCommit)) {
      await setTimeout(RETRY_MILLISECONDS);
      signal?.throwIfAborted();
      await stageOutdated();
    }
  };
}

/** False if another run has one of the locks. */
function whileLocked([path, ...others]: readonly string[], work: () => boolean): boolean {
  if (path === undefined) return work();
  const real = realPathOf(path);
  const lock = join(dirname(real), `.${basename(real)}.lock`);
  try {
    mkdirSync(lock);
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw unwritable(path, error);
    const age = Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    if (Math.abs(age) > STALE_MILLISECONDS) rmSync(lock, { recursive: true, force: true });
    return false;
  }
  try {
    return whileLocked(others, work);
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}
