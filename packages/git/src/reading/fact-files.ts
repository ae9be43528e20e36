import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import type { InputFiles } from "@backout/core/programs";
import type { Ends } from "../repository/ends.js";
import { bytesOf, pathWithin } from "../repository/paths.js";
import { formerFolder, formerPath } from "./moved-facts.js";
import type { Overlay } from "./overlay.js";
import { type ProgramAt, requireUnchanged } from "./program.js";

/** A program that compiles, with the files that it reads. */
export interface Compiled extends ProgramAt {
  readonly inputs: InputFiles;
}

export interface FactFiles {
  /** In the overlay. */
  readonly folder: string;
  /** The real paths of the files that the programs read, whether or not they are there. */
  readonly files: readonly string[];
  /** Those that the change adds, and that the program before reads all the same. They count as empty there. */
  readonly blank: readonly string[];
  /** The real path of the folder, where the change has moved it. */
  readonly former?: string;
}

/**
 * Brings into an overlay the facts that its own program reads, and those that the programs of other trees do. Paths are as
 * after the change, so those of the state before are followed back.
 */
export async function fetchFacts(
  ends: Ends,
  overlay: Overlay,
  own: Compiled,
  others: readonly Compiled[],
  isBefore: boolean,
): Promise<FactFiles> {
  const { folder, fixed } = own.inputs;
  for (const { path } of fixed) requireUnchanged(ends, overlay, path);
  const paths = [own, ...others].flatMap(({ inputs }) => inputs.files.map(({ path }) => path));
  const names = paths.map((path) => relative(folder, path));
  const ownOf = (files: readonly string[]): string[] => files.slice(0, own.inputs.files.length);
  let [real, ...files] = await overlay.fetch([folder, ...paths], "link");
  if (!isBefore) return { folder: overlay.place(real), files: [...new Set(files)], blank: [] };

  const named = ownOf(files);
  const missing = named.flatMap((file, at) => {
    const path = overlay.files.has(file) ? undefined : overlay.treePath(file);
    return path === undefined ? [] : [{ path, name: bytesOf(names[at]) }];
  });
  const isInPlace = named.some((file) => overlay.files.get(file) !== undefined);
  const former = isInPlace ? undefined : formerFolder(ends, missing);
  if (former !== undefined)
    [real, ...files] = await overlay.fetch([former, ...names.map((name) => resolve(former, name))], "link");
  const blank: string[] = [];
  for (const [at, file] of ownOf(files).entries()) {
    const path = overlay.treePath(named[at]);
    if (overlay.files.has(file) || !(overlay.files.has(named[at]) || ends.after.files.has(path ?? ""))) continue;
    const [source] = await overlay.fetch([formerPath(ends, path) ?? named[at]], "link");
    if (overlay.files.has(source)) overlay.link(file, source);
    else {
      overlay.put(file, blankFor(file));
      blank.push(named[at]);
    }
  }
  return { folder: overlay.place(real), files: [...new Set(files)], blank, former };
}

/** A new folder in which every input of these programs is empty. */
export function blankFacts({ trees }: Ends, programs: readonly Compiled[]): string {
  const folder = trees.plain.scratch.subfolder("facts");
  const files = programs.flatMap(({ inputs }) =>
    inputs.files.map(({ path }) => resolve(folder, relative(inputs.folder, path))),
  );
  for (const file of files.filter((it) => pathWithin(folder, it))) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, blankFor(file));
  }
  return folder;
}

function blankFor(file: string): string {
  return file.endsWith(".json") ? "[]" : "";
}
