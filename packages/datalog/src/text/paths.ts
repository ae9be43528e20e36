import { realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";

/** One spelling for all the ways to name an existing file. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
