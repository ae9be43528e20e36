import type { Answer } from "@backout/core";
import { type Mix, without } from "@backout/repair";
import { invertedIndex } from "../inverted-index.js";
import { type TreePath, textOf } from "../repository/paths.js";
import type { Grouping } from "../space/grouping.js";
import { byFile, changedLines, inLineOrder, linesWithout, type Piece, pathsOf } from "../space/pieces.js";
import { type BuildError, errorsIn } from "./build-errors.js";
import type { FileNames } from "./file-names.js";
import { changedWords, sharedStart, wordsOf } from "./words.js";

/** What a word is worth that a piece shares with the groups at hand, with the errors, or with both. It counts less the more pieces have it. */
const WORD = { shared: 1, said: 1, both: 6 };
/** The factors on that in a file that those groups have changed, or that has an error. */
const FILE = { shared: 2, blamed: 4 };
/** What the pieces of such a file are worth together, whatever their words. */
const NO_WORD = 0.3;
/** A word that more pieces than this bring or take away is one of the language's. */
const MOST_WITH_WORD = 100;
/** Any name on such a line comes into scope. On another, it is one with only keywords before it. */
const IMPORT = /^\W*(?:import|from|export|use|using|include|const|let|var)\b/;
const TYPE = /^(?:\w+ )*(?:class|interface|struct|trait|type) ([A-Z]\w+)/;
const DEFINITION = /^(?:\w+ )*(?:class|interface|struct|trait|type|enum|function|func|fn|def|const) (\w+)/;
const MOST_CHARACTERS = 300;

/** The groups that a mix seems to lack. They are `isTold` if its errors point to each, and are otherwise only the nearest. */
export interface Lack {
  readonly groups: Mix;
  readonly isTold: boolean;
}

/** Tells which groups may not compile without each other, as a name's declaration and its uses. */
export class BuildDependencies {
  /** File by file, from the top. */
  private readonly pieces: readonly { readonly piece: Piece; readonly group: number }[];
  /** For each piece, the words that it brings or takes away, and those of a name that it does. */
  private readonly words: readonly Set<string>[];
  private readonly byWord: Map<string, number[]>;

  constructor(
    private readonly grouping: Grouping,
    private readonly verb: Answer["verb"],
    private readonly names: FileNames,
  ) {
    const owners = new Map(
      grouping.groups.flatMap(({ pieces }, group) => pieces.map((piece) => [piece, group] as const)),
    );
    const files = [...byFile([...owners.keys()]).values()];
    this.pieces = files.flatMap((own) =>
      own.sort(inLineOrder).map((piece) => ({ piece, group: owners.get(piece) as number })),
    );
    this.words = this.pieces.map(({ piece }) => {
      const { before, after } = changedWords(piece);
      const names = piece.kind === "lines" ? [] : pathsOf(piece).flatMap((path) => wordsOf(textOf(path)));
      return new Set([...names, ...[...before, ...after].filter((word) => before.has(word) !== after.has(word))]);
    });
    this.byWord = invertedIndex(this.words);
  }

  /** Those of `others` that must go or stay with `moved` for a mix to build, as far as its errors tell, or else the `most` nearest. */
  needed(mix: Mix, output: string, moved: Mix, others: Mix, most: number): Lack {
    const all = errorsIn(output, this.names);
    const errors = all.filter(({ isFrame }) => !isFrame);
    const undone = new Set(this.verb === "rollback" ? mix : without([...this.grouping.groups.keys()], mix));
    const [free, groupsAt] = [new Set(others), this.groupsAtLines(undone)];
    const at = (error: BuildError): Mix => groupsAt(error).filter((group) => free.has(group));
    const declarers = new Map(
      errors.map((error) => [error, at(error).length > 0 ? [] : this.declarers(error, undone, free)]),
    );
    const told = errors.flatMap((error) => [
      ...at(error),
      ...(declarers.get(error)?.find(({ isSure }) => isSure)?.groups ?? []),
    ]);
    const groups = [...new Set(told.length > 0 ? told : all.flatMap(at))];
    if (groups.length > 0) return { groups, isTold: true };
    const declaring = [...declarers.values()].flat().flatMap((it) => it.groups);
    const used = declaring.length > 0 ? [] : errors.flatMap((error) => this.inFileUsedAt(error, undone, free));
    const likely = [...new Set([...declaring, ...this.near(moved, others, errors)])].slice(0, most);
    return { groups: used.length > 0 ? [...new Set(used)] : likely, isTold: false };
  }

  /** Those of some groups that are in the files with errors. A file with all its changes undone, or with none, at least parses. */
  inFilesOf(output: string, groups: Mix): Mix {
    const errors = errorsIn(output, this.names).filter(({ line, isFrame }) => line !== undefined && !isFrame);
    const paths = new Set(errors.flatMap((error) => error.paths));
    return groups.filter((group) =>
      this.grouping.groups[group].pieces.flatMap(pathsOf).some((path) => paths.has(path)),
    );
  }

  /** Gives the groups on whose lines an error is, in the mix with these undone. A commit's lines are those of its own day. */
  private groupsAtLines(undone: ReadonlySet<number>): (error: BuildError) => Mix {
    const spans = new Map<TreePath, { start: number; end: number; group: number }[]>();
    let shift = 0;
    for (const [at, { piece, group }] of this.grouping.unit === "commit" ? [] : this.pieces.entries()) {
      if (piece.file !== this.pieces[at - 1]?.piece.file) shift = 0;
      const { before, after } = piece.hunk;
      const [start, own] = [after.start + shift, undone.has(group) ? before : after];
      const span = { start, end: start + own.end - own.start, group };
      for (const path of pathsOf(piece)) if (!spans.get(path)?.push(span)) spans.set(path, [span]);
      shift += own.end - own.start - (after.end - after.start);
    }
    return ({ paths, line = 0 }) =>
      paths
        .flatMap((path) => spans.get(path) ?? [])
        .flatMap(({ start, end, group }) => (start < line && line <= end ? [group] : []));
  }

  /**
   * For each name of an error, the groups that would bring back its declaration. One is sure if it is in a file that the
   * error names, in its own, or in that of a type which it names. Others go by how near their files are.
   */
  private declarers(
    { names, words, paths, others }: BuildError,
    undone: ReadonlySet<number>,
    free: ReadonlySet<number>,
  ): { groups: Mix; isSure: boolean }[] {
    return names.map((name) => {
      const declaration = new RegExp(
        `${IMPORT.source}.*\\b${name}\\b|^\\W*(\\w+\\s+)*${name}\\s*([(<{:=?,;]|extends|$)`,
      );
      const bringing = (this.byWord.get(name) ?? [])
        .map((at) => this.pieces[at])
        .filter(({ piece, group }) => {
          const side = undone.has(group) ? "after" : "before";
          const isFile = piece.kind !== "lines" && wordsOf(textOf(piece.file[side]?.path ?? "")).at(-2) === name;
          const declares = (line: string): boolean =>
            line.includes(name) && declaration.test(textOf(line.slice(0, MOST_CHARACTERS)));
          return free.has(group) && (isFile || changedLines(piece, side).some(declares));
        });
      bringing.sort((a, b) => nearnessOf(b.piece, paths) - nearnessOf(a.piece, paths));
      const isIn =
        (wanted: readonly TreePath[]) =>
        ({ piece }: { piece: Piece }) =>
          pathsOf(piece).some((path) => wanted.includes(path));
      const hasType = ({ piece }: { piece: Piece }): boolean =>
        piece.lines.after.some((line) => words.includes(TYPE.exec(line)?.[1] ?? ""));
      const sure = bringing.find(isIn(others)) ?? bringing.find(isIn(paths)) ?? bringing.find(hasType);
      return { groups: (sure ? [sure] : bringing).map(({ group }) => group), isSure: sure !== undefined };
    });
  }

  /** The groups in the nearest other file that defines a word of an error's line or blocks, as a function whose signature has changed. */
  private inFileUsedAt({ paths, line = 0 }: BuildError, undone: ReadonlySet<number>, free: ReadonlySet<number>): Mix {
    const own = this.pieces.filter(({ piece }) => pathsOf(piece).includes(paths[0]));
    if (own.length === 0 || this.grouping.unit === "commit") return [];
    const taken = own.flatMap(({ piece, group }) => (undone.has(group) ? [piece] : []));
    const words = new Set(enclosing(linesWithout(own[0].piece.lines.after, taken).slice(0, line)).flatMap(wordsOf));
    const open = this.pieces.filter(({ piece, group }) => free.has(group) && piece.file !== own[0].piece.file);
    const [nearest] = [...byFile(open.map(({ piece }) => piece)).values()]
      .map(([piece]) => piece)
      .filter(({ lines }) => lines.after.some((text) => words.has(DEFINITION.exec(text)?.[1] ?? "")))
      .sort((a, b) => nearnessOf(b, paths) - nearnessOf(a, paths));
    return open.flatMap(({ piece, group }) => (piece.file === nearest?.file ? [group] : []));
  }

  /** Those of `others` that have something to do with `groups` or with what a failed build said, closest first. */
  private near(groups: Mix, others: Mix, errors: readonly BuildError[]): number[] {
    const [said, blamed] = [
      new Set(errors.flatMap(({ words }) => words)),
      new Set(errors.flatMap(({ paths }) => paths)),
    ];
    const chosen = new Set(groups);
    const own = [...this.pieces.keys()].filter((at) => chosen.has(this.pieces[at].group));
    const shared = new Set(own.flatMap((at) => [...this.words[at]]));
    const paths = new Set(own.flatMap((at) => pathsOf(this.pieces[at].piece)));
    const evidence = new Map<number, number>();
    for (const word of new Set([...shared, ...said])) {
      const having = this.byWord.get(word) ?? [];
      const worth = WORD[shared.has(word) ? (said.has(word) ? "both" : "shared") : "said"] / having.length;
      if (having.length <= MOST_WITH_WORD) for (const at of having) evidence.set(at, (evidence.get(at) ?? 0) + worth);
    }
    const scores = new Map<number, number>();
    const files = byFile(this.pieces.map(({ piece }) => piece));
    for (const [at, { piece, group }] of this.pieces.entries()) {
      const isIn = (named: ReadonlySet<TreePath>): boolean => pathsOf(piece).some((path) => named.has(path));
      const factor = (isIn(paths) ? FILE.shared : 1) * (isIn(blamed) ? FILE.blamed : 1);
      // A large piece shares words with everything.
      const score =
        (evidence.get(at) ?? 0) / Math.sqrt(this.words[at].size || 1) +
        (factor > 1 ? NO_WORD / (files.get(piece.file)?.length ?? 1) : 0);
      scores.set(group, Math.max(scores.get(group) ?? 0, factor * score));
    }
    const scoreOf = (group: number): number => scores.get(group) ?? 0;
    return others.filter((group) => scoreOf(group) > 0).sort((a, b) => scoreOf(b) - scoreOf(a));
  }
}

/** How many folders a piece's file shares with the first of some paths. */
function nearnessOf(piece: Piece, [path = ""]: readonly TreePath[]): number {
  return sharedStart(pathsOf(piece)[0].split("/"), path.split("/"));
}

/** The last of some lines, and the first line of each block around it. */
function enclosing(lines: readonly string[]): string[] {
  let depth = Number.POSITIVE_INFINITY;
  return lines.toReversed().filter((line) => {
    const own = line.search(/\S/);
    const isOuter = own >= 0 && own < depth;
    if (isOuter) depth = own;
    return isOuter;
  });
}
