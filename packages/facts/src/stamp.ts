import { statSync } from "node:fs";

/**
 * What changes when a file is written, replaced, made or removed, and when a folder gains or loses one. If that was after the
 * time `since`, it is a stamp that no file has.
 */
export function stampOf(path: string, since = Number.POSITIVE_INFINITY): string {
  try {
    const stats = statSync(path);
    if (!stats.isFile() && !stats.isDirectory()) return "a stream";
    const isLate = stats.ctimeMs > since && stats.ctimeMs < Date.now() + 1;
    return isLate ? "unknown" : `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  } catch {
    return "missing";
  }
}
