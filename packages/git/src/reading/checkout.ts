import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Git } from "../repository/git.js";
import type { Tree, Trees } from "../repository/trees.js";
import { removeFolder } from "../scratch/remove.js";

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

  /** False where the last build has left something in the way. */
  private async update(tree: Tree): Promise<boolean> {
    const strict = ["-c", "core.trustctime=true", "-c", "core.checkStat=default"];
    return (
      (await this.git.ask("clean", "-ffdxq")) !== undefined &&
      (await this.git.ask(...strict, "read-tree", "--reset", "-u", tree.id)) !== undefined
    );
  }
}
