import { InputError } from "@backout/core";
import { type TreePath, textOf } from "./paths.js";
import { submoduleAt } from "./repository.js";
import { type Entry, type Files, MODE, type Trees } from "./trees.js";

export interface Flattened {
  readonly files: Files;
  /** The commits of the submodules that were never cloned, and are left out. */
  readonly absent: ReadonlyMap<TreePath, string>;
}

/**
 * Puts each submodule's files in its place. `git apply` changes them as it does any others, whereas it would pass over a
 * change of the submodule's commit.
 */
export async function flatten(trees: Trees, given: Files): Promise<Flattened> {
  const [files, absent] = [new Map<TreePath, Entry>(given), new Map<TreePath, string>()];
  // The loop also reaches the entries that it adds, and so the submodules within one.
  for (const [path, { mode, id }] of files) {
    if (mode !== MODE.submodule) continue;
    files.delete(path);
    const inner = trees.submodules.get(path) ?? (await submoduleAt(trees.repository, textOf(path)));
    if (inner === undefined) {
      absent.set(path, id);
      continue;
    }
    trees.addSubmodule(path, inner);
    if ((await trees.plain.ask("cat-file", "-e", id)) === undefined) {
      throw new InputError({
        message: `the submodule ${textOf(path)} lacks the commit ${id.slice(0, 10)}`,
        mend: "Run `git fetch` in it, with --unshallow if it is shallow.",
      });
    }
    for (const [name, entry] of await trees.filesOf(id)) files.set(`${path}/${name}`, entry);
  }
  return { files, absent };
}
