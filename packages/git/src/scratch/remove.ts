import { chmodSync, readdirSync, rmSync } from "node:fs";

const WHOLE = { recursive: true, force: true, maxRetries: 3 };

/** Removes a folder, also where a build has made parts of it read-only. */
export function removeFolder(folder: string): void {
  try {
    rmSync(folder, WHOLE);
  } catch {
    unlock(Buffer.from(folder));
    rmSync(folder, WHOLE);
  }
}

function unlock(folder: Buffer): void {
  chmodSync(folder, 0o700);
  for (const entry of readdirSync(folder, { withFileTypes: true, encoding: "buffer" }))
    if (entry.isDirectory()) unlock(Buffer.concat([folder, Buffer.from("/"), Buffer.from(entry.name)]));
}
