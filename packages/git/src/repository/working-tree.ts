import { copyFileSync, existsSync, lstatSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@backout/core";
import type { Git } from "./git.js";
import { bytesOf, type TreePath, textOf } from "./paths.js";
import { nestedRepository, type Repository } from "./repository.js";
import { type Entry, MODE, type Trees } from "./trees.js";

/** Picks among the files that git neither tracks nor ignores, by their absolute paths. */
export type Untracked = (file: string) => boolean;

/** The files that `git commit` would record. */
export async function stagedFiles(trees: Trees): Promise<Map<TreePath, Entry>> {
  const git = withIndexCopy(trees.asUser, trees.repository.index);
  const [unmerged] = await git.fields(["ls-files", "-z", "--unmerged"]);
  if (unmerged === undefined) return trees.filesOf(await git.line("write-tree", "--missing-ok"));
  throw new InputError({
    message: `the index has a conflict in ${textOf(unmerged.slice(unmerged.indexOf("\t") + 1))}, so nothing can be committed`,
    mend: "Resolve it, and `git add` the file.",
  });
}

/** The files as `git add` would take them, found with a copy of the index. A submodule's are among them. */
export async function workingFiles(
  trees: Trees,
  isWanted: Untracked | undefined,
  repository: Repository = trees.repository,
  prefix: TreePath = "",
): Promise<Map<TreePath, Entry>> {
  const { top } = repository;
  const git = withIndexCopy(trees.borrow(repository), repository.index);
  const isThere = (path: TreePath): boolean =>
    lstatSync(Buffer.from(`${bytesOf(top)}/${path}`, "latin1"), { throwIfNoEntry: false }) !== undefined;
  // Git does not look at a file with one of these marks, though it may have been edited.
  const marked = (await git.fields(["ls-files", "-z", "-v"])).filter((line) => /^[a-zS]/.test(line));
  const present = marked.map((line) => line.slice(2)).filter(isThere);
  for (const flag of present.length > 0 ? ["--no-assume-unchanged", "--no-skip-worktree"] : [])
    await git.fields(["update-index", flag, "-z", "--stdin"], present);

  const changed = await git.fields(["diff-files", "--name-only", "-z", "--ignore-submodules"]);
  const others = isWanted ? await git.fields(["ls-files", "-z", "--others", "--exclude-standard"]) : [];
  // A path that ends in a slash is a repository of its own.
  const added = others.filter((path) => !path.endsWith("/") && isWanted?.(join(top, textOf(path))));
  await git.fields(["update-index", "--add", "--remove", "--replace", "-z", "--stdin"], [...changed, ...added]);

  const files = await trees.filesOf(await git.line("write-tree", "--missing-ok"));
  for (const [path] of [...files].filter(([, { mode }]) => mode === MODE.submodule)) {
    const inner = await nestedRepository(git.scratch, join(top, textOf(path)));
    if (inner === undefined) continue;
    files.delete(path);
    const within = prefix + path;
    trees.addSubmodule(within, inner);
    for (const [name, entry] of await workingFiles(trees, isWanted, inner, `${within}/`))
      files.set(`${path}/${name}`, entry);
  }
  return files;
}

export function withIndexCopy(git: Git, index: string): Git {
  const copy = git.scratch.path("index");
  if (existsSync(index)) {
    copyFileSync(index, copy);
    // Git trusts the sizes and times of only those files that are older than the index.
    const seconds = Math.floor(statSync(index).mtimeMs / 1000);
    utimesSync(copy, seconds, seconds);
  }
  return git.with({ GIT_INDEX_FILE: copy });
}
