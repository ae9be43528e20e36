import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** A folder of the shared material beside the project, or undefined. */
export function sharedFolder(name) {
  const path = fileURLToPath(new URL(`../../../../shared/${name}`, import.meta.url));
  return existsSync(path) ? path : undefined;
}
