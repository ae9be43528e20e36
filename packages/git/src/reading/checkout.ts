import { copyFileSync, existsSync, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { bytesOf, type TreePath, textOf } from "../repository/paths.js";
import type { Tree, Trees } from "../repository/trees.js";
import { type Part, WorkTree } from "../repository/work-tree.js";
import { removeFolder } from "../scratch/remove.js";
import type { Script } from "./script.js";

/** One scratch folder for every tree in turn, so that paths in facts agree, and only what differs is written. */
export class Checkout {
  readonly folder: string;
  private readonly workTree: WorkTree;
  private layout: string | undefined;

  constructor(private readonly trees: Trees) {
    this.folder = trees.plain.scratch.subfolder("checkout");
    this.workTree = new WorkTree(trees, this.folder);
  }

  /** Leaves the tree's files and no others: what an earlier build has left could give the facts of another tree. */
  async switchTo(tree: Tree): Promise<void> {
    const { trees, workTree, folder } = this;
    mkdirSync(folder, { recursive: true });
    removeFolder(join(folder, ".git"));
    const parts = await workTree.partsOf(tree);
    const attributes = [...tree.files].filter(([path]) => path.endsWith(".gitattributes")).sort();
    const layout = JSON.stringify([attributes, parts.map(({ path }) => path)]);
    // An update does not write a file that stays, though other attributes would shape it in another way.
    if (layout !== this.layout || !(await this.update(parts))) {
      removeFolder(folder);
      mkdirSync(folder);
      workTree.forget();
      for (const { path, id } of parts)
        if (workTree.has(path)) await workTree.gitIn(path, "sparse").run(["read-tree", "--reset", "-u", id]);
    }
    this.layout = layout;
    const index = join(await trees.initializeCheckout(folder, tree), "index");
    if (parts.length === 1) copyFileSync(workTree.indexOf(""), index);
    else await this.writeIndex(index, tree);
  }

  /** To git in the checkout, the files of submodules are its own. */
  private async writeIndex(index: string, tree: Tree): Promise<void> {
    const git = this.workTree.gitIn("").with({ GIT_INDEX_FILE: index });
    await git.run(["read-tree", tree.id]);
    await git.fields(
      ["update-index", "--skip-worktree", "-z", "--stdin"],
      await git.fields(["ls-files", "-z", "--deleted"]),
    );
  }

  has(path: TreePath): boolean {
    return lstatSync(Buffer.from(`${bytesOf(this.folder)}/${path}`, "latin1"), { throwIfNoEntry: false }) !== undefined;
  }

  /** It stays until the next switch. */
  add({ path, content }: Script): void {
    const file = join(this.folder, textOf(path));
    // A link may lead to the user's own copy.
    if (existsSync(file)) return;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { mode: 0o755 });
  }

  /** False where the last build has left something in the way. A submodule outside a sparse checkout has no folder. */
  private async update(parts: readonly Part[]): Promise<boolean> {
    for (const { path, id } of parts) {
      if (!this.workTree.has(path)) continue;
      const git = this.workTree.gitIn(path, "sparse");
      if ((await git.ask("clean", "-ffdxq")) === undefined) return false;
      if ((await git.ask("read-tree", "--reset", "-u", id)) === undefined) return false;
    }
    return true;
  }
}
