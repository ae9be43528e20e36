import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "@backout/core";
import { realPathOf } from "@backout/datalog/text";
import type { Scratch } from "../scratch/scratch.js";
import { Git, unboundEnvironment } from "./git.js";

/** The user's repository, which is only ever read. */
export interface Repository {
  readonly git: Git;
  /** The top of its working tree. */
  readonly top: string;
  readonly gitDir: string;
  readonly objects: string;
  readonly index: string;
  /** Its hash function. */
  readonly format: string;
  readonly isPartial: boolean;
  readonly isSparse: boolean;
  /** Whether git has started backout while it makes a commit. */
  readonly isInHook: boolean;
  /** The names of the hooks in its configuration, which `git` has turned off. */
  readonly hooks: readonly string[];
}

/** The repository of the working folder, or else that of the program. */
export async function findRepository(scratch: Scratch, program: string): Promise<Repository> {
  const folders = [process.cwd(), dirname(realPathOf(program))].filter((folder) => existsSync(folder));
  for (const folder of folders) {
    const found = await repositoryAt(new Git(scratch, folder, process.env), folder);
    if (found !== undefined) return withRealLineEnds(await withRealTop(found, folder));
  }
  const { errors } = await new Git(scratch, folders[0], process.env).attempt(["rev-parse", "--show-toplevel"]);
  throw new InputError({
    message: `--git needs a repository with a working tree, and git says: ${errors.replace(/^fatal: /, "")}`,
    mend: "Run backout inside one, or compare two folders with -F and --new-facts.",
  });
}

/** The one whose top is this very folder, as for a submodule. */
export async function nestedRepository(scratch: Scratch, folder: string): Promise<Repository | undefined> {
  if (!existsSync(resolve(folder, ".git"))) return undefined;
  const found = await repositoryAt(new Git(scratch, folder, unboundEnvironment()), folder);
  return found?.top === realPathOf(folder) ? found : undefined;
}

/** One that is checked out at this path, or else one that was, and whose clone git has kept. */
export async function submoduleAt({ git, top, gitDir }: Repository, path: string): Promise<Repository | undefined> {
  const [inner, kept] = [await nestedRepository(git.scratch, join(top, path)), join(gitDir, "modules", path)];
  if (inner !== undefined || !existsSync(join(kept, "objects"))) return inner;
  const env = { ...unboundEnvironment(), GIT_DIR: kept, GIT_WORK_TREE: kept };
  return repositoryAt(new Git(git.scratch, kept, env), kept);
}

/** A hook in a linked working tree inherits `GIT_DIR`, under which git takes any folder that the hook goes to for the top. */
async function withRealTop(repository: Repository, folder: string): Promise<Repository> {
  const { GIT_DIR: given, ...env } = process.env;
  if (given === undefined) return repository;
  const found = await repositoryAt(new Git(repository.git.scratch, folder, env), folder);
  return found?.gitDir === repository.gitDir ? found : repository;
}

/** `core.autocrlf` does not change the files that are checked out already. A scratch checkout is to be as they are. */
async function withRealLineEnds(repository: Repository): Promise<Repository> {
  const { git } = repository;
  if ((await git.ask("config", "--bool", "core.autocrlf")) !== "true") return repository;
  const files = await git.fields(["ls-files", "-z", "--eol"]);
  const [lf, crlf] = [/^i\/lf +w\/lf +attr\/(text\S*)? *\t/, /^i\/lf +w\/crlf /].map(
    (kind) => files.filter((it) => kind.test(it)).length,
  );
  return lf > crlf ? { ...repository, git: git.withSetting("core.autocrlf=input") } : repository;
}

async function repositoryAt(here: Git, folder: string): Promise<Repository | undefined> {
  const questions = [
    ["--show-toplevel"],
    ["--absolute-git-dir"],
    ["--git-path", "objects"],
    ["--git-path", "index"],
    ["--show-object-format"],
  ];
  const answers = (await here.ask("rev-parse", ...questions.flat()))?.split("\n") ?? [];
  if (answers.length < questions.length) return undefined;
  // A path may hold a line break.
  if (answers.length > questions.length)
    for (const [at, words] of questions.entries()) answers[at] = await here.line("rev-parse", ...words);
  const [top, gitDir, objects, index] = answers.map((path) => resolve(folder, path));
  const env = { ...unboundEnvironment(), GIT_DIR: gitDir, GIT_WORK_TREE: top, GIT_OPTIONAL_LOCKS: "0" };
  const unset = new Git(here.scratch, top, env, []);
  const keys = (await unset.line("config", "--list", "--name-only")).split("\n");
  const hooks = [...new Set(keys.flatMap((key) => /^hook\.(.*)\.event$/s.exec(key)?.[1] ?? []))];
  return {
    git: new Git(here.scratch, top, withoutHooks(env, hooks)),
    top: realPathOf(top),
    gitDir,
    objects,
    index,
    format: answers[4],
    isPartial: keys.some((key) => /^(extensions\.partialclone|remote\..*\.promisor)$/.test(key)),
    isSparse:
      keys.includes("core.sparsecheckout") && (await unset.ask("config", "--bool", "core.sparseCheckout")) === "true",
    // For a hook of a commit, git sets both.
    isInHook: process.env.GIT_INDEX_FILE !== undefined && process.env.GIT_AUTHOR_DATE !== undefined,
    hooks,
  };
}

/** In the environment, since `-c` would cut a name at an equals sign. */
function withoutHooks(env: NodeJS.ProcessEnv, hooks: readonly string[]): NodeJS.ProcessEnv {
  const first = Number(env.GIT_CONFIG_COUNT ?? 0);
  const settings = hooks.flatMap((name, at) => [
    [`GIT_CONFIG_KEY_${first + at}`, `hook.${name}.enabled`],
    [`GIT_CONFIG_VALUE_${first + at}`, "false"],
  ]);
  return { ...env, ...Object.fromEntries(settings), GIT_CONFIG_COUNT: String(first + hooks.length) };
}
