import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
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
}

/** The repository of the working folder, or else that of the program. */
export async function findRepository(scratch: Scratch, program: string): Promise<Repository> {
  const folders = [process.cwd(), dirname(realPathOf(program))].filter((folder) => existsSync(folder));
  for (const folder of folders) {
    const found = await repositoryAt(new Git(scratch, folder, process.env), folder);
    if (found !== undefined) return withRealLineEnds(found);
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
  const isPartial =
    (await here.ask("config", "--get-regexp", "^(extensions.partialclone|remote.*.promisor)$")) !== undefined;
  const env = { ...unboundEnvironment(), GIT_DIR: gitDir, GIT_WORK_TREE: top, GIT_OPTIONAL_LOCKS: "0" };
  return {
    git: new Git(here.scratch, top, env),
    top: realPathOf(top),
    gitDir,
    objects,
    index,
    format: answers[4],
    isPartial,
  };
}
