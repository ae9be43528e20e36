import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** For a file that is loaded by its path, such as a worker's or WebAssembly. A bundler takes the code, and leaves those behind. */
export function loadError(what: string, cause: unknown): Error {
  return new Error(
    `cannot load ${what}: ${cause instanceof Error ? cause.message : cause}\n` +
      "If this program is bundled, leave backout's packages out of the bundle. For esbuild, that is --external:@backout/*.",
    { cause },
  );
}

export function requireScript(script: URL): void {
  if (script.protocol === "file:" && !existsSync(script))
    throw loadError("a worker's script", `there is no ${fileURLToPath(script)}`);
}
