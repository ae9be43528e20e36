import type { Side, Span } from "../repository/diff.js";
import type { Ends } from "../repository/ends.js";
import { type TreePath, textOf } from "../repository/paths.js";
import { type Bounds, boundsOf, type Commit, commitsIn, type LoggedCommit } from "./history.js";
import { linesOf, type Piece, pathsOf } from "./pieces.js";

const ENTRY = /^([\da-f]{40,64}) \d+ (\d+) (\d+)$/;
/** Of a line that is looked for in a merged branch. */
const MOST_CHARACTERS = 200;

/** The ids of commits. Any that is not of the range stands for none. */
type Ids = (string | undefined)[];

/** Tells which commits of the range have brought the lines of a change. What is not committed has none. */
export class Authors {
  /** By side and path, what git says of each line. */
  private readonly blames = new Map<string, Ids>();
  /** The commit that is the whole change, if there is one. */
  private readonly only: string | undefined;

  private constructor(
    private readonly ends: Ends,
    private readonly commits: ReadonlyMap<string, LoggedCommit>,
    private readonly bounds: Bounds,
    /** A commit that has the state after. */
    private readonly top: string,
  ) {
    this.only = commits.size === 1 && commits.get(top)?.parents[0] === bounds.base ? top : undefined;
  }

  /** Undefined where no commit lies between the ends. */
  static async of(ends: Ends): Promise<Authors | undefined> {
    const bounds = await boundsOf(ends);
    const commits = bounds ? await commitsIn(ends, `${bounds.base}..${bounds.head}`) : [];
    if (bounds === undefined || commits.length === 0) return undefined;
    const top = ends.range.after.commit ?? (await ends.trees.commit(ends.after.id, bounds.head));
    return new Authors(ends, new Map(commits.map((it) => [it.id, it])), bounds, top);
  }

  /** Those that wrote its new lines, and then those that removed its old ones. */
  async commitsOf(piece: Piece): Promise<Commit[]> {
    const { file, hunk, kind } = piece;
    if (hunk.before.end + hunk.after.end === 0) {
      const filter = kind === "name" ? ["--no-renames", "--diff-filter=AD"] : [];
      return this.described([this.only ?? (await this.lastToChange(this.bounds.head, pathsOf(piece), filter))]);
    }
    const found: Commit[] = [];
    for (const side of ["after", "before"] as const)
      if (file[side]) found.push(...(await this.commitsAt(side, file[side].path, hunk[side])));
    return this.described(found.map(({ id }) => id));
  }

  /** Those that wrote some lines of the state after, or removed some of the state before. */
  async commitsAt(side: Side, path: TreePath, { start, end }: Span): Promise<Commit[]> {
    if (start === end) return [];
    if (this.only !== undefined) return this.described([this.only]);
    const all = this.blames.get(`${side} ${path}`) ?? (await this.blame(side, path));
    this.blames.set(`${side} ${path}`, all);
    const ids: Ids = [];
    for (const id of new Set(all.slice(start, end))) {
      // A line lives on beside the branch that has removed it, until that is merged.
      const isMerge = side === "before" && (this.commits.get(id ?? "")?.parents.length ?? 0) > 1;
      ids.push((isMerge && (await this.removerOf(path, all.indexOf(id, start), id as string))) || id);
    }
    return this.described(ids);
  }

  /** Each once. */
  described(ids: Readonly<Ids>): Commit[] {
    return [...new Set(ids)].flatMap((id) => {
      const commit = this.commits.get(id ?? "");
      return commit ? [{ id: commit.id, subject: commit.subject, author: commit.author, date: commit.date }] : [];
    });
  }

  private async removerOf(path: TreePath, line: number, merge: string): Promise<string | undefined> {
    const { trees, before } = this.ends;
    const [content] = await trees.read([before.files.get(path)?.id as string]);
    const text = textOf(linesOf(content)[line] ?? "\n").slice(0, MOST_CHARACTERS);
    return this.lastToChange(merge, [path], ["--no-merges", `-S${text.replaceAll("\0", "")}`]);
  }

  private lastToChange(head: string, paths: readonly TreePath[], filter: string[]): Promise<string | undefined> {
    const words = ["log", "-1", "--format=%H", "--no-patch", "--no-show-signature", "--no-follow", "--no-textconv"];
    const literal = paths.map((path) => `:(top,literal)${textOf(path)}`);
    return this.ends.trees.asUser.ask(...words, ...filter, `${this.bounds.base}..${head}`, "--", ...literal);
  }

  /** Backwards, git names the last commit that has a line. The next one is its "previous", unless that lacks the whole file. */
  private async blame(side: Side, path: TreePath): Promise<Ids> {
    const { trees } = this.ends;
    const isBackwards = side === "before";
    const words = [
      "blame",
      "--incremental",
      "--no-textconv",
      "--no-ignore-revs-file",
      ...(isBackwards ? ["--reverse"] : []),
    ];
    const git = trees.asUser.with({}, trees.repository.top);
    const output = (await git.ask(...words, `${this.bounds.base}..${this.top}`, "--", textOf(path))) ?? "";
    const children = new Map([...this.commits.values()].flatMap(({ id, parents }) => parents.map((it) => [it, id])));
    const ids: Ids = [];
    let [id, start, count]: [string | undefined, number, number] = [undefined, 0, 0];
    for (const line of output.split("\n")) {
      const [, own, first, length] = ENTRY.exec(line) ?? [];
      if (own !== undefined)
        [id, start, count] = [isBackwards ? children.get(own) : own, Number(first) - 1, Number(length)];
      if (isBackwards && line.startsWith("previous ")) id = line.split(" ")[1];
      if (line.startsWith("filename ")) for (let at = start; at < start + count; at++) ids[at] = id;
    }
    return ids;
  }
}
