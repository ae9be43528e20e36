// The backout.json that backout itself will find. It checks the file; the action only needs to know what that sets.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";

/** `cwd` is in a repository. */
export function settingsAbove(cwd) {
  for (let folder = realpathSync(cwd); ; folder = dirname(folder)) {
    const file = join(folder, "backout.json");
    if (existsSync(file))
      return {
        file,
        sets: (key) => new RegExp(`"${key}"\\s*:`).test(readFileSync(file, "latin1").replaceAll("\0", "")),
      };
    if (existsSync(join(folder, ".git")) || folder === dirname(folder)) return undefined;
  }
}
