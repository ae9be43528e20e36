import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Git } from "../repository/git.js";
import { textOf } from "../repository/paths.js";
import type { Tree, Trees } from "../repository/trees.js";
import { removeFolder } from "../scratch/remove.js";
import type { Script } from "./script.js";

/** One scratch folder for every tree in turn, so that paths in facts agree, and only what differs is written. */
export class Checkout {
  readonly folder: string;
  private readonly index: string;
  private readonly git: Git;
  private attributes: string | undefined;

  constructor(private readonly trees: Trees) {
    const { scratch } = trees.asUser;
    this.folder = scratch.subfolder("checkout");
    this.index = scratch.path("index");
    this.git = trees.asUser.with({ GIT_WORK_TREE: this.folder, GIT_INDEX_FILE: this.index }, this.folder);
  }

  /** Leaves the tree's files and no others: what an earlier build has left could give the facts of another tree. */
  async switchTo(tree: Tree): Promise<void> {
    mkdirSync(this.folder, { recursive: true });
    removeFolder(join(this.folder, ".git"));
    const attributes = JSON.stringify([...tree.files].filter(([path]) => path.endsWith(".gitattributes")).sort());
    // An update does not write a file that stays, though other attributes would shape it in another way.
    if (attributes !== this.attributes || !(await this.update(tree))) {
      removeFolder(this.folder);
      mkdirSync(this.folder);
      rmSync(this.index, { force: true });
      await this.git.run(["read-tree", "--reset", "-u", tree.id]);
    }
    this.attributes = attributes;
    copyFileSync(this.index, join(await this.trees.initializeCheckout(this.folder, tree), "index"));
  }

  /** It stays until the next switch. */
  add({ path, content }: Script): void {
    const file = join(this.folder, textOf(path));
    // A link may lead to the user's own copy.
    if (existsSync(file)) return;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { mode: 0o755 });
  }

  /** False where the last build has left something in the way. */
  private async update(tree: Tree): Promise<boolean> {
    return (
      (await this.git.ask("clean", "-ffdxq")) !== undefined &&
      (await this.git.ask("read-tree", "--reset", "-u", tree.id)) !== undefined
    );
  }
}
