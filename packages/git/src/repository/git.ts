import { InputError } from "@backout/core";
import { codeOf } from "@backout/datalog/text";
import type { Scratch } from "../scratch/scratch.js";

/** What a hook or an alias inherits about its repository, and what changes how git prints a diff or reads a path. */
const LOCAL =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|PREFIX|NAMESPACE|QUARANTINE_PATH|DIFF_OPTS|EXTERNAL_DIFF|\w+_PATHSPECS)$/;

/** Under these, git runs no daemon and no hook from a file, writes nothing beside the index that it is given, and checks out every file. */
const SETTINGS = [
  "core.hooksPath=/dev/null",
  "core.fsmonitor=",
  "core.splitIndex=false",
  "core.untrackedCache=false",
  "core.sparseCheckout=false",
  "index.sparse=false",
  "core.ignoreStat=false",
  "core.trustctime=true",
  "core.checkStat=default",
  "core.safecrlf=false",
  "core.looseCompression=1",
  "submodule.recurse=false",
  "gc.auto=0",
  "maintenance.auto=false",
];

export function unboundEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !LOCAL.test(name)));
}

/** Git has failed, which tells nothing about the tree that it was given. */
export class GitError extends InputError {}

export interface GitResult {
  readonly code: number | NodeJS.Signals;
  readonly output: Buffer;
  readonly errors: string;
}

/** Runs git in one place. No word passes through a shell. */
export class Git {
  constructor(
    readonly scratch: Scratch,
    private readonly cwd: string,
    private readonly env: NodeJS.ProcessEnv,
    private readonly settings: readonly string[] = SETTINGS,
  ) {}

  with(env: NodeJS.ProcessEnv, cwd: string = this.cwd): Git {
    return new Git(this.scratch, cwd, { ...this.env, ...env }, this.settings);
  }

  withSetting(setting: string): Git {
    return new Git(this.scratch, this.cwd, this.env, [...this.settings, setting]);
  }

  async attempt(words: readonly string[], input: Uint8Array = Buffer.alloc(0)): Promise<GitResult> {
    const [output, errors]: Buffer[][] = [[], []];
    const code = await this.scratch
      .run(
        "git",
        [...this.settings.flatMap((setting) => ["-c", setting]), ...words],
        { cwd: this.cwd, env: this.env },
        ({ stdin, stdout, stderr }) => {
          stdout?.on("data", (chunk) => output.push(chunk));
          stderr?.on("data", (chunk) => errors.push(chunk));
          // Where git leaves before it has read all, its exit code tells why.
          stdin?.on("error", () => {}).end(input);
        },
      )
      .catch((error: unknown) => {
        if (codeOf(error) !== "ENOENT") throw error;
        throw new InputError({ message: "--git needs git, which is not installed", mend: "Put git on the PATH." });
      });
    return { code, output: Buffer.concat(output), errors: Buffer.concat(errors).toString().trim() };
  }

  async run(words: readonly string[], input?: Uint8Array): Promise<Buffer> {
    const { code, output, errors } = await this.attempt(words, input);
    if (code === 0) return output;
    throw new GitError({
      message: `git ${words[0]} failed: ${errors || `it ended with ${code}`}`,
    });
  }

  async line(...words: string[]): Promise<string> {
    return withoutNewline(await this.run(words));
  }

  /** Undefined if git fails. */
  async ask(...words: string[]): Promise<string | undefined> {
    const { code, output } = await this.attempt(words);
    return code === 0 ? withoutNewline(output) : undefined;
  }

  /** For a command with `-z`. Each character of a field is one byte. */
  async fields(words: readonly string[], input?: Iterable<string>): Promise<string[]> {
    const given = input && Buffer.from(Array.from(input, (field) => `${field}\0`).join(""), "latin1");
    return (await this.run(words, given)).toString("latin1").split("\0").slice(0, -1);
  }
}

function withoutNewline(output: Buffer): string {
  return output.toString().replace(/\n$/, "");
}
