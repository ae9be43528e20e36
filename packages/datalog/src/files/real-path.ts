import { realpathSync } from "node:fs";
import { resolve } from "node:path";

/** One spelling for all the ways to name an existing file. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}
