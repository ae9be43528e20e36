import { extname } from "node:path";
import { invertedIndex } from "../inverted-index.js";
import type { Ends } from "../repository/ends.js";
import { type TreePath, textOf } from "../repository/paths.js";
import type { Tree } from "../repository/trees.js";
import type { Rejection } from "../space/grouping.js";
import { changedLines, linesOf, type Piece, pathsOf } from "../space/pieces.js";
import { sharedStart } from "./words.js";

/** Names joined as in `../a/b.ts`, `a.b`, `a::b` or `a\b`. */
const REFERENCE = /[\p{L}\p{N}_.:/\\-]+/gu;
const SEPARATOR = /[.:/\\]+/;
/** A bare word names a file on a line that imports, or that has nothing else, as in a list. */
const IMPORTING =
  /^\W*(?:(?:pub(?:lic)?|export|static)\W+)*(?:import|from|use|using|require|include|mod|open|load|source|need|depend)s?\b|^\W*[a-z][\w.-]{2,}\W*$/;
/** Such a file is known by the name of its folder. */
const ENTRY = /^(index|__init__|mod|init)\.\w+$/;
/** Where each class has a file, as in Java, its neighbours name it with no import. */
const CLASS = /^\p{Lu}.*\p{Ll}/u;
/** A longer line is generated. */
const MOST_CHARACTERS = 1000;

/** A line of the change that names a path which the change has brought. */
interface Mention {
  readonly piece: Piece;
  readonly line: string;
  /** Any of them will do, as a header or its source would. */
  readonly targets: readonly TreePath[];
}

/** Tells, by the text alone, where a mix lacks a new file that it still names. */
export class NewFiles {
  private readonly mentions: Mention[] = [];

  constructor(
    private readonly ends: Ends,
    pieces: readonly Piece[],
  ) {
    const paths = [...ends.after.files.keys()];
    const isNew = (path: TreePath): boolean => !ends.before.files.has(path);
    const stems = new Set(paths.filter(isNew).flatMap(stemsOf));
    const byStem = invertedIndex(paths.map((path) => stemsOf(path).filter((stem) => stems.has(stem))));
    const namedAs = (stem: string): TreePath[] => byStem.get(stem)?.map((at) => paths[at]) ?? [];
    for (const piece of stems.size > 0 ? pieces : []) {
      const own = piece.file.after?.path ?? "";
      let old: Set<string> | undefined;
      for (const line of changedLines(piece, "after").filter(({ length }) => length <= MOST_CHARACTERS)) {
        for (const targets of filesNamedIn(textOf(line), own, namedAs)) {
          old ??= new Set(piece.lines.before);
          if (targets.every(isNew) && !targets.includes(own) && !old.has(line))
            this.mentions.push({ piece, line, targets });
        }
      }
    }
  }

  /** The text is no proof that it would not build, so the verdict is `unknown`. */
  async rejectionOf({ files }: Tree): Promise<Rejection | undefined> {
    const loose = this.mentions.filter(({ targets }) => !targets.some((path) => files.has(path)));
    const paths = [...new Set(loose.flatMap(({ piece }) => pathsOf(piece)))].filter((path) => files.has(path));
    const contents = await this.ends.trees.read(paths.map((path) => files.get(path)?.id as string));
    const places = new Map(paths.map((path, at) => [path, invertedIndex(linesOf(contents[at]).map((line) => [line]))]));
    const errors = loose.flatMap(({ piece, line, targets }) =>
      pathsOf(piece).flatMap((path) =>
        (places.get(path)?.get(line) ?? []).map((at) => textOf(`${path}:${at + 1}: ${targets[0]}`)),
      ),
    );
    return errors.length > 0 ? { kind: "unknown", reason: errors.join("\n"), cause: "name" } : undefined;
  }
}

/** For each reference, the files that fit it best. */
function* filesNamedIn(line: string, own: TreePath, namedAs: (stem: string) => TreePath[]): Generator<TreePath[]> {
  const isImporting = IMPORTING.test(line);
  for (const { 0: reference, index } of line.matchAll(REFERENCE)) {
    const names = reference.split(SEPARATOR).filter(Boolean);
    const isQuoted = /^(["'`]).*\1$/.test(line.slice(Math.max(0, index - 1), index + reference.length + 1));
    const isPath = reference.includes("/") || isImporting || (isQuoted && /\b(require|import|load)/.test(line));
    if (!isPath && names.length === 1 && !CLASS.test(reference)) continue;
    // What comes before a slash is a folder.
    const first = reference.includes("/")
      ? reference.slice(0, reference.lastIndexOf("/")).split(SEPARATOR).filter(Boolean).length
      : 0;
    const fits = names.flatMap((name, at) =>
      (at < first ? [] : namedAs(name)).map((path) => ({ path, name, ...fitOf(path, names, at, own) })),
    );
    const likely = fits.filter(({ path, name, length, isWholeName }) => {
      const isClass = CLASS.test(name) && extname(path) === extname(own) && extname(own) !== ".md";
      return length > (isPath || isClass ? 0 : 1) || isWholeName;
    });
    const [best] = likely.sort((a, b) => b.length - a.length || b.nearness - a.nearness);
    if (best)
      yield likely.filter((it) => it.length === best.length && it.nearness === best.nearness).map(({ path }) => path);
  }
}

/** How many names of a reference, around the one `at`, are those of a path, and how many folders that shares with the naming file. */
function fitOf(
  path: TreePath,
  names: readonly string[],
  at: number,
  own: TreePath,
): { length: number; isWholeName: boolean; nearness: number } {
  const folders = textOf(path).split("/");
  const base = (folders.pop() as string).split(".").filter(Boolean);
  const isByFolder = names[at] !== base[0];
  const [above, below] = isByFolder ? [folders.slice(0, -1), []] : [folders, base.slice(1)];
  const [up, down] = [
    sharedStart(above.toReversed(), names.slice(0, at).reverse()),
    sharedStart(below, names.slice(at + 1)),
  ];
  // `a.test.ts` is not `a`, and a folder on the way to another file is not its index.
  const isOther = down < below.length - 1 || (isByFolder && at < names.length - 1);
  const nearness = sharedStart(folders, textOf(own).split("/"));
  return { length: isOther ? 0 : 1 + up + down, isWholeName: down > 0 && down === below.length, nearness };
}

function stemsOf(path: TreePath): string[] {
  const [name, folder] = textOf(path).split("/").reverse();
  const stem = name.split(".").find(Boolean) ?? name;
  return ENTRY.test(name) && folder !== undefined ? [stem, folder] : [stem];
}
