import type { Answer } from "@backout/core";
import { type Mix, without } from "@backout/repair";
import { invertedIndex } from "../inverted-index.js";
import { type TreePath, textOf } from "../repository/paths.js";
import type { Grouping } from "../space/grouping.js";
import { byFile, changedLines, inLineOrder, type Piece, pathsOf } from "../space/pieces.js";
import { type BuildError, errorsIn } from "./build-errors.js";
import type { FileNames } from "./file-names.js";
import { changedWords, wordsOf } from "./words.js";

/** What a word is worth that a piece shares with the groups at hand, with the errors, or with both. It counts less the more pieces have it. */
const WORD = { shared: 1, said: 1, both: 6 };
/** The factors on that in a file that those groups have changed, or that has an error. */
const FILE = { shared: 2, blamed: 4 };
/** What the pieces of such a file are worth together, whatever their words. */
const NO_WORD = 0.3;
/** A word that more pieces than this bring or take away is one of the language's. */
const MOST_WITH_WORD = 100;
/** A line that brings a name into scope: by one of these words, by an assignment to it, or as one of a list. */
const DECLARING =
  /^\W*(?:(?:import|from|export|use|using|include|pub|def|async|class|function|func|fn|const|let|var|type|interface|enum|struct)\b|\w+\s*[:=]|\w+,?\s*$)/;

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
    const told = errors.flatMap((error) => (at(error).length > 0 ? at(error) : this.declaring(error, undone, free)));
    const groups = [...new Set(told.length > 0 ? told : all.flatMap(at))];
    return groups.length > 0
      ? { groups, isTold: true }
      : { groups: this.near(moved, others, errors).slice(0, most), isTold: false };
  }

  /** Those of `others` in the files that have errors. A file with all its changes undone, or with none, at least parses. */
  inFilesOf(output: string, others: Mix): Mix {
    const errors = errorsIn(output, this.names).filter(({ line, isFrame }) => line !== undefined && !isFrame);
    const paths = new Set(errors.flatMap((error) => error.paths));
    return others.filter((group) =>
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

  /** The group that would bring back the first name of an error that one can: in a file that the error names, or else in its own. */
  private declaring({ names, paths, others }: BuildError, undone: ReadonlySet<number>, free: ReadonlySet<number>): Mix {
    for (const name of names) {
      const bringing = (this.byWord.get(name) ?? [])
        .map((at) => this.pieces[at])
        .filter(({ piece, group }) => {
          const side = undone.has(group) ? "after" : "before";
          const isFile = piece.kind !== "lines" && wordsOf(textOf(piece.file[side]?.path ?? "")).at(-2) === name;
          const declares = (line: string): boolean =>
            line.includes(name) && DECLARING.test(line) && wordsOf(line).includes(name);
          return free.has(group) && (isFile || changedLines(piece, side).some(declares));
        });
      for (const wanted of [others, paths]) {
        const found = bringing.find(({ piece }) => pathsOf(piece).some((path) => wanted.includes(path)));
        if (found !== undefined) return [found.group];
      }
    }
    return [];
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
