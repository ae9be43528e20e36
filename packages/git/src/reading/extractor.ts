import { mkdirSync, renameSync } from "node:fs";
import type { ProgramOptions } from "@backout/core";
import type { Tree, Trees } from "../repository/trees.js";
import { removeFolder } from "../scratch/remove.js";
import { type Command, type Failure, Runner } from "./command.js";
import type { Script } from "./script.js";

/** Makes the facts of trees by the user's command. */
export class Extractor {
  count = 0;
  seconds = 0;
  readonly runner: Runner;
  readonly command: Command;
  /** What `BACKOUT_FACTS` names, in every run. */
  private readonly target: string;

  constructor(
    private readonly trees: Trees,
    text: string,
    script: Script | undefined,
    onProgress: ProgramOptions["onProgress"],
  ) {
    this.runner = new Runner(trees, onProgress);
    this.command = { flag: "--extract", text, script };
    this.target = trees.plain.scratch.path("facts");
  }

  /** A new folder with the tree's facts. `name` is what messages call the tree. */
  async extract(tree: Tree, name: string): Promise<string | Failure> {
    const start = performance.now();
    removeFolder(this.target);
    mkdirSync(this.target);
    const failure = await this.runner.run(this.command, tree, {
      name: `extraction ${this.count + 1}, of ${name}`,
      env: { BACKOUT_FACTS: this.target },
      prepare: () => this.count++,
    });
    this.seconds += (performance.now() - start) / 1000;
    if (failure !== undefined) return failure;
    const kept = this.trees.plain.scratch.path("facts");
    mkdirSync(this.target, { recursive: true });
    renameSync(this.target, kept);
    return kept;
  }
}
