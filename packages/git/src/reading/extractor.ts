import { closeSync, fstatSync, mkdirSync, openSync, readSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { LimitError, type ProgramOptions } from "@backout/core";
import { unboundEnvironment } from "../repository/git.js";
import { pathWithin, textOf } from "../repository/paths.js";
import type { Tree, Trees } from "../repository/trees.js";
import { killProcessTree } from "../scratch/process-tree.js";
import { removeFolder } from "../scratch/remove.js";
import { Checkout } from "./checkout.js";
import type { Script } from "./script.js";

const TAIL_BYTES = 8192;
const PROGRESS_MS = 100;

export interface Failure {
  readonly code: number | NodeJS.Signals;
  /** The end of all that it printed. */
  readonly output: string;
}

/** Runs the user's command on trees. */
export class Extractor {
  count = 0;
  seconds = 0;
  private readonly checkout: Checkout;
  /** What `BACKOUT_FACTS` names, in every run. */
  private readonly target: string;

  constructor(
    private readonly trees: Trees,
    private readonly command: string,
    private readonly script: Script | undefined,
    private readonly onProgress: ProgramOptions["onProgress"],
  ) {
    this.checkout = new Checkout(trees);
    this.target = trees.plain.scratch.path("facts");
  }

  /** A new folder with the tree's facts. `name` is what messages call the tree. */
  async extract(tree: Tree, name: string): Promise<string | Failure> {
    const { scratch } = this.trees.plain;
    const start = performance.now();
    const progress = { phase: "load", detail: `extraction ${this.count + 1}, of ${name}` } as const;
    const ticker = setInterval(() => this.onProgress?.(progress), PROGRESS_MS);
    try {
      await this.checkout.switchTo(tree);
      if (this.script !== undefined && !tree.files.has(this.script.path)) this.checkout.add(this.script);
      removeFolder(this.target);
      mkdirSync(this.target);
      const failure = await this.run();
      if (failure !== undefined) return failure;
      const kept = scratch.path("facts");
      mkdirSync(this.target, { recursive: true });
      renameSync(this.target, kept);
      return kept;
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      throw new LimitError("time", `the time limit was reached while the facts of ${name} were extracted`);
    } finally {
      clearInterval(ticker);
      this.seconds += (performance.now() - start) / 1000;
    }
  }

  private async run(): Promise<Failure | undefined> {
    const { repository, plain } = this.trees;
    const cwd = join(this.checkout.folder, textOf(pathWithin(repository.top, process.cwd()) ?? ""));
    mkdirSync(cwd, { recursive: true });
    const env = { ...unboundEnvironment(), PWD: cwd, BACKOUT_FACTS: this.target, BACKOUT_REPOSITORY: repository.top };
    // A file, since a process that outlives the command would hold a pipe open.
    const logPath = plain.scratch.path("log");
    const log = openSync(logPath, "a+");
    let leader: number | undefined;
    try {
      const code = await plain.scratch.run(
        "sh",
        ["-c", this.command],
        { cwd, env, stdio: ["ignore", log, log] },
        (child) => {
          this.count++;
          leader = child.pid;
        },
      );
      return code === 0 ? undefined : { code, output: tailOf(log) };
    } finally {
      // What it has left running could write into the next checkout.
      if (leader !== undefined) killProcessTree(leader);
      closeSync(log);
      rmSync(logPath, { force: true });
    }
  }
}

function tailOf(descriptor: number): string {
  const start = Math.max(0, fstatSync(descriptor).size - TAIL_BYTES);
  const bytes = Buffer.alloc(TAIL_BYTES);
  return bytes.toString("utf8", 0, readSync(descriptor, bytes, 0, TAIL_BYTES, start));
}
