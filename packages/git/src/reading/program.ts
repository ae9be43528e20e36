import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError, type ProgramOptions } from "@backout/core";
import type { RootedSource } from "@backout/core/programs";
import { readSource } from "@backout/datalog";
import type { Ends } from "../repository/ends.js";
import { textOf } from "../repository/paths.js";
import type { Overlay } from "./overlay.js";

/** A program as one tree has it. */
export interface ProgramAt {
  readonly source: RootedSource;
  /** The real paths of its file, which comes first, and of all that it may include. */
  readonly files: readonly string[];
  /** The same for two trees in which those files are the same. */
  readonly key: string;
}

const INCLUDE = /[#.]\s*include\s*(?:"([^"\n]*)"|<([^>\n]*)>|(\w))/g;

/** Undefined if the tree has no such file. */
export async function programAt(
  ends: Ends,
  overlay: Overlay,
  path: string,
  { includeDirs = [], encoding }: Pick<ProgramOptions, "includeDirs" | "encoding">,
): Promise<ProgramAt | undefined> {
  const [main] = await overlay.fetch([path, ".", ...includeDirs], "copy");
  if (!overlay.files.has(main)) return undefined;
  const files = new Set([main]);
  // A preprocessor reads for itself, so every file that an include might mean must be there before it starts.
  for (const file of files) {
    const text = readFileSync(overlay.place(file), "latin1").replaceAll("\0", "");
    const candidates = [...text.matchAll(INCLUDE)].flatMap(([, quoted, angled, macro]) => {
      if (macro !== undefined) return sourcesIn(ends, overlay);
      const name = textOf(quoted ?? angled);
      if (name.startsWith("/")) requireUnchanged(ends, overlay, name);
      return [dirname(file), dirname(path), ".", ...includeDirs].map((folder) => resolve(folder, name));
    });
    for (const found of await overlay.fetch(candidates, "copy")) if (overlay.files.has(found)) files.add(found);
  }
  return {
    source: { text: readSource(overlay.place(main), encoding), file: path, root: overlay.root },
    files: [...files],
    key: JSON.stringify(Array.from(files, (file) => [file, overlay.files.get(file)])),
  };
}

/** For a path that does not lead through an overlay, and so is read as the working tree has it. */
export function requireUnchanged({ changes }: Ends, overlay: Overlay, path: string): void {
  const inTree = overlay.treePath(resolve(path));
  if (inTree === undefined || !changes.some(({ before, after }) => [before?.path, after?.path].includes(inTree)))
    return;
  throw new InputError({
    message: `${path} has changed, but the program names it in a way that cannot be followed to another revision`,
    mend: "Name it by a relative path: an include from its own folder, and a fact file from the folder of -F.",
  });
}

/** Where a macro names the file, it may be any. */
function sourcesIn({ trees }: Ends, { tree }: Overlay): string[] {
  const paths = [...tree.files.keys()].filter((path) => /\.(dl|h|inc)$/.test(path));
  return paths.map((path) => join(trees.repository.top, textOf(path)));
}
