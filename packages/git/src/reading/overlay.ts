import { copyFileSync, lstatSync, mkdirSync, readlinkSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Ends } from "../repository/ends.js";
import type { Git } from "../repository/git.js";
import { foldersOf, pathWithin, type TreePath } from "../repository/paths.js";
import { type Entry, MODE, type Tree } from "../repository/trees.js";
import { WorkTree } from "../repository/work-tree.js";

/** As many as Linux follows. */
const MOST_LINKS = 40;

type Node = { readonly kind: "folder" | "tracked" | "untracked" } | { readonly kind: "link"; readonly target: string };

/**
 * One tree laid over the file system, as if it were checked out, under a scratch folder that stands for `/`. It has only
 * the files that were asked for. What git has at neither end is as it is on the disk.
 */
export class Overlay {
  readonly root: string;
  /** The files so far, by their real and absolute paths, with the id of their content if the tree has them. */
  readonly files = new Map<string, string | undefined>();
  private readonly nodes = new Map<string, Node | undefined>();
  private readonly folders: ReadonlySet<TreePath>;
  private workTree: WorkTree | undefined;

  constructor(
    private readonly ends: Ends,
    readonly tree: Tree,
  ) {
    this.root = ends.trees.plain.scratch.subfolder("overlay");
    this.folders = new Set([...tree.files.keys()].flatMap((path) => [...foldersOf(path)]));
  }

  /** Where one of the user's paths lies in the overlay. */
  place(path: string): string {
    return join(this.root, resolve(path));
  }

  /** Undefined for a file outside the repository. */
  treePath(real: string): TreePath | undefined {
    return pathWithin(this.ends.trees.repository.top, real);
  }

  /**
   * Brings files in, with the folders and links on their way, and tells the real path of each, whether or not it is there.
   * An untracked file is a copy, or else a link, which spares a large one but lets a reader see where it really is.
   */
  async fetch(paths: readonly string[], untracked: "copy" | "link"): Promise<string[]> {
    const [reals, tracked]: [string[], TreePath[]] = [[], []];
    for (const path of paths) {
      const real = await this.follow(resolve(path));
      reals.push(real);
      const kind = this.nodes.get(real)?.kind;
      if (this.files.has(real) || (kind !== "tracked" && kind !== "untracked")) continue;
      const inTree = kind === "tracked" ? this.treePath(real) : undefined;
      this.files.set(real, inTree && this.tree.files.get(inTree)?.id);
      if (inTree !== undefined) tracked.push(inTree);
      else if (untracked === "copy" && lstatSync(real).isFile()) copyFileSync(real, this.place(real));
      else symlinkSync(real, this.place(real));
    }
    for (const [git, names] of await this.byRepository(tracked))
      await git.fields(["checkout-index", "-z", "--stdin"], names);
    return reals;
  }

  /** Whether all that was asked for so far would be the same in another tree. */
  agreesWith({ files }: Tree): boolean {
    const asked = [...this.nodes.keys()].flatMap((real) => this.treePath(real) ?? []);
    const attributes = asked.map((path) => join(path, ".gitattributes"));
    return [...asked, ...attributes].every((path) => isDeepStrictEqual(files.get(path), this.tree.files.get(path)));
  }

  /** Never writes through a link, which may lead to a file of the user's. */
  put(real: string, content: Uint8Array | string, isExecutable = false): void {
    const place = this.place(real);
    mkdirSync(dirname(place), { recursive: true });
    rmSync(place, { force: true });
    writeFileSync(place, content, { mode: isExecutable ? 0o755 : 0o644 });
  }

  /** Lets a file that the tree lacks stand for one that has been fetched. */
  link(real: string, target: string): void {
    mkdirSync(dirname(this.place(real)), { recursive: true });
    rmSync(this.place(real), { force: true });
    symlinkSync(this.place(target), this.place(real));
  }

  /** The tree with these files as the overlay has them now, checked in as `git add` would. */
  async treeWith(paths: readonly TreePath[]): Promise<Tree> {
    const { trees } = this.ends;
    const files = new Map(this.tree.files);
    for (const [git, names, part] of await this.byRepository(paths)) {
      await git.fields(["update-index", "--add", "--replace", "-z", "--stdin"], names);
      const prefix = part && `${part}/`;
      const own = await trees.filesOf(await git.line("write-tree", "--missing-ok"));
      for (const name of names) files.set(prefix + name, own.get(name) as Entry);
    }
    return trees.write(files);
  }

  /** Git in each repository that has some of these files, with their paths in it, and its own. */
  private async byRepository(paths: readonly TreePath[]): Promise<[Git, TreePath[], TreePath][]> {
    if (paths.length === 0) return [];
    if (this.workTree === undefined) {
      const { trees } = this.ends;
      this.workTree = new WorkTree(trees, this.place(trees.repository.top));
      for (const { path, id } of await this.workTree.partsOf(this.tree))
        await this.workTree.gitIn(path).run(["read-tree", id]);
    }
    const { workTree } = this;
    const owners = paths.map((path) => workTree.ownerOf(path));
    return [...new Set(owners.map(({ part }) => part))].map((part) => [
      workTree.gitIn(part),
      owners.flatMap((owner) => (owner.part === part ? [owner.name] : [])),
      part,
    ]);
  }

  private async follow(absolute: string): Promise<string> {
    const left = absolute.split("/");
    let real = "/";
    for (let links = 0; left.length > 0 && links <= MOST_LINKS; ) {
      const next = join(real, left.shift() as string);
      const node = await this.make(next);
      if (node?.kind === "link") {
        links++;
        left.unshift(...node.target.split("/"));
        if (isAbsolute(node.target)) real = "/";
      } else if (node?.kind === "folder") real = next;
      else return join(next, ...left);
    }
    return real;
  }

  private async make(real: string): Promise<Node | undefined> {
    if (this.nodes.has(real)) return this.nodes.get(real);
    const node = await this.nodeAt(real);
    this.nodes.set(real, node);
    if (node?.kind === "folder") mkdirSync(this.place(real), { recursive: true });
    if (node?.kind === "link")
      symlinkSync(isAbsolute(node.target) ? this.place(node.target) : node.target, this.place(real));
    return node;
  }

  private async nodeAt(real: string): Promise<Node | undefined> {
    const { trees, before, after } = this.ends;
    const path = this.treePath(real);
    if (path !== undefined) {
      const entry = this.tree.files.get(path);
      if (entry?.mode === MODE.link) return { kind: "link", target: String((await trees.read([entry.id]))[0]) };
      if (entry !== undefined) return { kind: "tracked" };
      if (this.folders.has(path)) return { kind: "folder" };
      if (before.files.has(path) || after.files.has(path)) return undefined;
    }
    try {
      const stats = lstatSync(real);
      if (stats.isSymbolicLink()) return { kind: "link", target: readlinkSync(real) };
      return { kind: stats.isDirectory() ? "folder" : "untracked" };
    } catch {
      return undefined;
    }
  }
}
