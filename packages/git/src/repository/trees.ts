import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Git, unboundEnvironment } from "./git.js";
import { foldersOf, type TreePath } from "./paths.js";
import type { Repository } from "./repository.js";

export const MODE = { file: "100644", link: "120000", submodule: "160000" } as const;

export interface Entry {
  readonly mode: string;
  readonly id: string;
}

export type Files = ReadonlyMap<TreePath, Entry>;

/** All the files of one state. */
export interface Tree {
  readonly id: string;
  readonly files: Files;
}

/** Fixed, so that a tree always gets the same commit. */
const SIGNATURE = Object.fromEntries(
  ["AUTHOR", "COMMITTER"].flatMap((role) => [
    [`GIT_${role}_NAME`, "backout"],
    [`GIT_${role}_EMAIL`, "backout@localhost"],
    [`GIT_${role}_DATE`, "946684800 +0000"],
  ]),
);

/** A scratch repository that reads the user's objects, and keeps the new ones to itself. */
export class Trees {
  /** With the user's settings and attributes, which say how a file is checked out and in. */
  readonly asUser: Git;
  /** With none of them, so that diffs and merges are the same for everyone. */
  readonly plain: Git;
  /** Those that are cloned, by their paths at either end. */
  readonly submodules = new Map<TreePath, Repository>();
  private readonly objects: string;
  private config = "";

  private constructor(
    readonly repository: Repository,
    folder: string,
  ) {
    this.objects = join(folder, "objects");
    this.asUser = this.borrow(repository);
    const inherited = Object.entries(unboundEnvironment()).filter(([name]) => !name.startsWith("GIT_CONFIG"));
    const unset = { GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1", HOME: folder, XDG_CONFIG_HOME: folder };
    const env = { ...Object.fromEntries(inherited), ...unset, ...SIGNATURE, GIT_DIR: folder, GIT_ATTR_NOSYSTEM: "1" };
    this.plain = new Git(repository.git.scratch, folder, env);
  }

  static async of(repository: Repository): Promise<Trees> {
    const folder = repository.git.scratch.subfolder("objects");
    const trees = new Trees(repository, folder);
    const words = ["init", "--quiet", "--bare", "--template=", `--object-format=${repository.format}`];
    await trees.plain.with({ GIT_DEFAULT_REF_FORMAT: "files" }).run(words);
    trees.config = readFileSync(join(folder, "config"), "utf8");
    mkdirSync(join(folder, "info"), { recursive: true });
    writeFileSync(join(folder, "info/attributes"), "* !diff !merge\n");
    addAlternate(trees.objects, repository.objects);
    return trees;
  }

  /** Git in another repository, with the objects of this one. */
  borrow({ git }: Repository): Git {
    return git.with({ GIT_OBJECT_DIRECTORY: this.objects });
  }

  addSubmodule(path: TreePath, repository: Repository): void {
    if (!this.submodules.has(path)) addAlternate(this.objects, repository.objects);
    this.submodules.set(path, repository);
  }

  async filesOf(treeOrCommit: string): Promise<Map<TreePath, Entry>> {
    const lines = await this.asUser.fields(["ls-tree", "-r", "-z", "--full-tree", treeOrCommit]);
    return new Map(
      lines.map((line) => {
        const tab = line.indexOf("\t");
        const [mode, , id] = line.slice(0, tab).split(" ");
        return [line.slice(tab + 1), { mode, id }];
      }),
    );
  }

  async write(files: Files): Promise<Tree> {
    const index = this.plain.scratch.path("index");
    const git = this.plain.with({ GIT_INDEX_FILE: index }).withSetting("core.protectNTFS=false");
    const lines = Array.from(files, ([path, { mode, id }]) => `${mode} ${id}\t${path}`);
    await git.fields(["update-index", "-z", "--index-info"], lines);
    // A partial clone fetches a file only when it is read.
    const id = await git.line("write-tree", "--missing-ok");
    rmSync(index, { force: true });
    return { id, files };
  }

  async read(ids: readonly string[]): Promise<Buffer[]> {
    if (ids.length === 0) return [];
    const output = await this.asUser.run(["cat-file", "--batch"], Buffer.from(`${ids.join("\n")}\n`));
    let at = 0;
    return ids.map(() => {
      const start = output.indexOf("\n", at) + 1;
      const size = Number(output.toString("latin1", at, start).split(" ")[2]);
      at = start + size + 1;
      return output.subarray(start, start + size);
    });
  }

  /** Stores contents, and tells their ids. */
  async add(contents: readonly Uint8Array[]): Promise<string[]> {
    if (contents.length === 0) return [];
    const folder = this.plain.scratch.subfolder("contents");
    for (const [at, content] of contents.entries()) writeFileSync(join(folder, String(at)), content);
    const names = Buffer.from(`${[...contents.keys()].join("\n")}\n`);
    const ids = await this.plain.with({}, folder).run(["hash-object", "-w", "--no-filters", "--stdin-paths"], names);
    rmSync(folder, { recursive: true });
    return ids.toString().trim().split("\n");
  }

  commit(tree: string, ...parents: string[]): Promise<string> {
    return this.plain.line("commit-tree", "-m", "scratch", ...parents.flatMap((parent) => ["-p", parent]), tree);
  }

  /** Makes `folder` a repository of its own, at a commit of this tree, so that git works there and cannot reach the user's. */
  async initializeCheckout(folder: string, tree: Tree): Promise<string> {
    const gitDir = join(folder, ".git");
    // All that `git init` would make, without a process for each extraction.
    for (const part of ["objects/info", "refs"]) mkdirSync(join(gitDir, part), { recursive: true });
    const hooks = this.repository.hooks.map((name) => `[hook ${quoted(name)}]\n\tenabled = false\n`).join("");
    writeFileSync(join(gitDir, "config"), `${this.config}[core]\n\tbare = false\n\thooksPath = /dev/null\n${hooks}`);
    addAlternate(join(gitDir, "objects"), this.objects);
    writeFileSync(join(gitDir, "HEAD"), `${await this.commit(tree.id)}\n`);
    return gitDir;
  }
}

/** Whether a path is both a file and a folder, as when only one half of such a replacement is undone. */
export function hasClash(files: Files): boolean {
  for (const path of files.keys()) for (const folder of foldersOf(path)) if (files.has(folder)) return true;
  return false;
}

function addAlternate(objects: string, other: string): void {
  appendFileSync(join(objects, "info/alternates"), `${quoted(other)}\n`);
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}
