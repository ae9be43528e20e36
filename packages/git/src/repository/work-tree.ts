import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Git } from "./git.js";
import { foldersOf, type TreePath, textOf } from "./paths.js";
import { type Entry, MODE, type Tree, type Trees } from "./trees.js";

/** The files of one repository: the outermost, whose path is empty, or a submodule. */
export interface Part {
  readonly path: TreePath;
  /** The id of its tree, which has a link in the place of each submodule. */
  readonly id: string;
}

/** A scratch folder in which each repository checks its own files out and in, by its own settings and attributes. */
export class WorkTree {
  private readonly indexes = new Map<TreePath, string>();

  constructor(
    private readonly trees: Trees,
    readonly folder: string,
  ) {}

  /** Outer ones first. */
  async partsOf(tree: Tree): Promise<Part[]> {
    if (this.trees.submodules.size === 0) return [{ path: "", id: tree.id }];
    const parts = new Map<TreePath, Map<TreePath, Entry>>([["", new Map()]]);
    // No command follows a link, so any id will do. One that never changes makes no work.
    const link = { mode: MODE.submodule, id: "1".repeat(tree.id.length) };
    const add = (path: TreePath, entry: Entry): void => {
      const { part, name } = this.ownerOf(path);
      if (!parts.has(part)) {
        parts.set(part, new Map());
        add(part, link);
      }
      parts.get(part)?.set(name, entry);
    };
    for (const [path, entry] of tree.files) add(path, entry);
    const written: Part[] = [];
    for (const [path, files] of parts) written.push({ path, id: (await this.trees.write(files)).id });
    return written.sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  /** The repository that a file belongs to, and its path in there. */
  ownerOf(path: TreePath): { part: TreePath; name: TreePath } {
    const part = [...foldersOf(path)].find((folder) => this.trees.submodules.has(folder));
    return part === undefined ? { part: "", name: path } : { part, name: path.slice(part.length + 1) };
  }

  has(part: TreePath): boolean {
    return existsSync(join(this.folder, textOf(part)));
  }

  indexOf(part: TreePath): string {
    const index = this.indexes.get(part) ?? this.trees.plain.scratch.path("index");
    this.indexes.set(part, index);
    return index;
  }

  /** With `"sparse"`, it leaves out the files that the user's own checkout does. */
  gitIn(part: TreePath, extent: "sparse" | "whole" = "whole"): Git {
    const { trees } = this;
    const [repository, top] = [trees.submodules.get(part) ?? trees.repository, join(this.folder, textOf(part))];
    mkdirSync(top, { recursive: true });
    const git = trees.borrow(repository).with({ GIT_WORK_TREE: top, GIT_INDEX_FILE: this.indexOf(part) }, top);
    return extent === "sparse" && repository.isSparse ? git.withSetting("core.sparseCheckout=true") : git;
  }

  /** The next command of each part starts with no index. */
  forget(): void {
    this.indexes.clear();
  }
}
