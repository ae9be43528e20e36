import { closeSync, fstatSync, mkdirSync, openSync, readSync, rmSync } from "node:fs";
import { join } from "node:path";
import { LimitError, type ProgramOptions } from "@backout/core";
import { unboundEnvironment } from "../repository/git.js";
import { pathWithin, textOf } from "../repository/paths.js";
import type { Tree, Trees } from "../repository/trees.js";
import { killProcessTree } from "../scratch/process-tree.js";
import { Checkout } from "./checkout.js";
import type { Script } from "./script.js";

/** Some hundreds of a compiler's errors. */
const TAIL_BYTES = 65_536;
const LAST_LINES = 20;
const PROGRESS_MS = 100;

export const MEND_CHECKOUT =
  'It runs in a scratch checkout of that state, with no ignored file. Reach what that lacks through "$BACKOUT_REPOSITORY".';

export interface Failure {
  readonly code: number | NodeJS.Signals;
  /** The end of all that it printed. */
  readonly output: string;
}

/** One of the user's shell commands. */
export interface Command {
  readonly flag: "--extract" | "--verify" | "--regenerate";
  readonly text: string;
  readonly script: Script | undefined;
}

interface Run {
  /** What the progress line and the time limit call it. */
  readonly name: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Is called once the tree is checked out. */
  readonly prepare?: () => void;
}

/** Runs commands on trees, all in one checkout. */
export class Runner {
  readonly checkout: Checkout;

  constructor(
    private readonly trees: Trees,
    private readonly onProgress: ProgramOptions["onProgress"],
  ) {
    this.checkout = new Checkout(trees);
  }

  async run({ text, script }: Command, tree: Tree, { name, env, prepare }: Run): Promise<Failure | undefined> {
    const ticker = setInterval(() => this.onProgress?.({ phase: "load", detail: name }), PROGRESS_MS);
    try {
      await this.checkout.switchTo(tree);
      if (script !== undefined && !tree.files.has(script.path)) this.checkout.add(script);
      prepare?.();
      return await this.inShell(text, env);
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      throw new LimitError("time", `the time limit was reached during ${name}`);
    } finally {
      clearInterval(ticker);
    }
  }

  private async inShell(text: string, own: Run["env"]): Promise<Failure | undefined> {
    const { repository, plain } = this.trees;
    const cwd = join(this.checkout.folder, textOf(pathWithin(repository.top, process.cwd()) ?? ""));
    mkdirSync(cwd, { recursive: true });
    const env = { ...unboundEnvironment(), PWD: cwd, BACKOUT_REPOSITORY: repository.top, ...own };
    // A file, since a process that outlives the command would hold a pipe open.
    const logPath = plain.scratch.path("log");
    const log = openSync(logPath, "a+");
    let leader: number | undefined;
    try {
      const code = await plain.scratch.run("sh", ["-c", text], { cwd, env, stdio: ["ignore", log, log] }, (child) => {
        leader = child.pid;
      });
      return code === 0 ? undefined : { code, output: tailOf(log).replaceAll(`${this.checkout.folder}/`, "") };
    } finally {
      // What it has left running could write into the next checkout.
      if (leader !== undefined) killProcessTree(leader);
      closeSync(log);
      rmSync(logPath, { force: true });
    }
  }
}

/** One that was killed may work another time. A shell tells of that by 128 and the signal's number. */
export function verdictOn({ code, output }: Failure): { kind: "unknown" | "broken"; reason: string } {
  return { kind: typeof code === "string" || code === 137 ? "unknown" : "broken", reason: output };
}

/** `name` is what messages call the tree. */
export function failureMessage(flag: Command["flag"], { code, output }: Failure, name: string): string {
  const lines = output.trimEnd().split(/\r?\n/).slice(-LAST_LINES);
  const said =
    output.trim() === "" ? "It printed nothing." : `Its last lines:${lines.map((line) => `\n  | ${line}`).join("")}`;
  const ending = typeof code === "number" ? `exited with ${code}` : `was killed by ${code}`;
  return `the command of ${flag} ${ending} on ${name}. ${said}`;
}

function tailOf(descriptor: number): string {
  const start = Math.max(0, fstatSync(descriptor).size - TAIL_BYTES);
  const bytes = Buffer.alloc(TAIL_BYTES);
  return bytes.toString("utf8", 0, readSync(descriptor, bytes, 0, TAIL_BYTES, start));
}
