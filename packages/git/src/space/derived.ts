import { lstatSync, lutimesSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "@backout/core";
import { realPathOf } from "@backout/datalog/text";
import {
  type Command,
  type Failure,
  failureMessage,
  MEND_CHECKOUT,
  type Runner,
  verdictOn,
} from "../reading/command.js";
import type { Side } from "../repository/diff.js";
import type { Ends } from "../repository/ends.js";
import { bytesOf, pathWithin, type TreePath, textOf } from "../repository/paths.js";
import type { Entry, Files, Tree } from "../repository/trees.js";
import { WorkTree } from "../repository/work-tree.js";
import type { State } from "./grouping.js";

/** The files that a command makes from others. They are no changes, but follow those that are. */
export class Derived {
  /** The end whose derived files the command starts from. It is settled before any mix has a verdict. */
  start: Side = "after";
  private readonly roots: readonly TreePath[];
  private readonly made = new Map<string, Tree | Failure>();

  constructor(
    private readonly ends: Ends,
    paths: readonly string[],
    private readonly command: Command,
    private readonly runner: Runner,
  ) {
    this.roots = paths.map((path) => rootOf(ends, path));
  }

  readonly has = (path: TreePath): boolean => this.roots.some((root) => isWithin(path, root));

  /** The other files of `sources`, with the derived ones of `derived`. */
  joined(sources: Files, derived: Files): Files {
    return new Map([
      ...[...sources].filter(([path]) => !this.has(path)),
      ...[...derived].filter(([path]) => this.has(path)),
    ]);
  }

  /** A tree with what the command makes of it. */
  async regenerated(tree: Tree, name: string): Promise<State> {
    const { trees, before } = this.ends;
    const made = await this.attempt(
      this.start === "after" ? tree : await trees.write(this.joined(tree.files, before.files)),
      name,
    );
    return "id" in made ? made : verdictOn(made);
  }

  /** Runs it on the state after, and tells what the user should know. If it works on neither end, it would work on no mix. */
  async remarkOnEnds(): Promise<string | undefined> {
    const { before, after, range } = this.ends;
    const made = await this.attempt(after, range.after.name);
    if ("id" in made) {
      const paths = [...made.files.keys(), ...after.files.keys()];
      const other = paths.find((path) => made.files.get(path)?.id !== after.files.get(path)?.id);
      return (
        other &&
        `${textOf(other)} in ${range.after.name} is not what the command of --regenerate makes, so a patch has that difference too`
      );
    }
    const message = failureMessage("--regenerate", made, range.after.name);
    if ("id" in (await this.attempt(before, range.before.name))) return message;
    throw new InputError({ message, mend: `It fails on ${range.before.name} too. ${MEND_CHECKOUT}` });
  }

  private async attempt(tree: Tree, name: string): Promise<Tree | Failure> {
    const made = this.made.get(tree.id) ?? (await this.run(tree, name));
    this.made.set(tree.id, made);
    return made;
  }

  private async run(tree: Tree, name: string): Promise<Tree | Failure> {
    const { trees, before } = this.ends;
    const { folder } = this.runner.checkout;
    const placeOf = (path: TreePath): Buffer => Buffer.from(`${bytesOf(folder)}/${path}`, "latin1");
    const isThere = (path: TreePath): boolean =>
      lstatSync(placeOf(path), { throwIfNoEntry: false })?.isDirectory() === false;
    const own = [...new Set([...tree.files.keys(), ...before.files.keys()])].filter(this.has);
    // Few generators remove what has lost its source. So a new file is left out, and stays only if it is made again.
    const start = new Map([...tree.files].filter(([path]) => !this.has(path) || before.files.has(path)));
    let present: TreePath[] = [];
    const prepare = (): void => {
      present = own.filter(isThere);
      // To `make`, they would seem as new as their sources.
      for (const path of present) lutimesSync(placeOf(path), 1, 1);
    };
    const startTree = start.size === tree.files.size ? tree : await trees.write(new Map(start));
    const failure = await this.runner.run(this.command, startTree, {
      name: `regeneration ${this.made.size + 1}, of ${name}`,
      prepare,
    });
    if (failure !== undefined) return failure;
    for (const path of present) start.delete(path);
    for (const root of this.roots)
      for (const [path, entry] of await this.checkedIn(root, own.filter(isThere))) start.set(path, entry);
    return trees.write(start);
  }

  /** The files of the checkout under a root, as `git add` would take them: the tracked ones, and all that git does not ignore. */
  private async checkedIn(root: TreePath, tracked: readonly TreePath[]): Promise<[TreePath, Entry][]> {
    const { trees } = this.ends;
    const workTree = new WorkTree(trees, this.runner.checkout.folder);
    const { part, name } = workTree.ownerOf(root);
    const [git, prefix] = [workTree.gitIn(part), part && `${part}/`];
    const others = await git.fields([
      "ls-files",
      "-z",
      "--others",
      "--exclude-standard",
      "--",
      `:(literal)${textOf(name)}`,
    ]);
    const own = tracked.filter((path) => isWithin(path, root)).map((path) => path.slice(prefix.length));
    await git.fields(["update-index", "--add", "--replace", "-z", "--stdin"], new Set([...own, ...others]));
    return Array.from(await trees.filesOf(await git.line("write-tree")), ([path, entry]) => [prefix + path, entry]);
  }
}

function isWithin(path: TreePath, root: TreePath): boolean {
  return path === root || path.startsWith(`${root}/`);
}

function rootOf({ trees, before, after }: Ends, given: string): TreePath {
  // It may be a link itself.
  const root = pathWithin(trees.repository.top, join(realPathOf(dirname(given)), basename(given)));
  if (root && [before, after].some(({ files }) => [...files.keys()].some((path) => isWithin(path, root)))) return root;
  throw new InputError({
    message: `--derived ${given} ${root === "" ? "is the whole repository" : "names no file that git has at either end"}`,
    mend: "Name a tracked file or folder that the command of --regenerate writes, from the working folder. Repeat the flag for more.",
  });
}
