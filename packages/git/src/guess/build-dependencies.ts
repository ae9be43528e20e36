import type { Answer } from "@backout/core";
import { type Mix, without } from "@backout/repair";
import { invertedIndex } from "../inverted-index.js";
import { type TreePath, textOf } from "../repository/paths.js";
import type { Grouping } from "../space/grouping.js";
import { byFile, inLineOrder, type Piece, pathsOf } from "../space/pieces.js";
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

/** What a failed build has said. */
interface BuildErrors {
  /** The files that it names, with the lines of their errors. */
  readonly lines: ReadonlyMap<TreePath, readonly number[]>;
  readonly words: ReadonlySet<string>;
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
  needed(mix: Mix, errors: string, moved: Mix, others: Mix, most: number): { groups: Mix; isAtErrors: boolean } {
    const said = this.errorsIn(errors);
    const undone = this.verb === "rollback" ? mix : without([...this.grouping.groups.keys()], mix);
    const blamed = this.grouping.unit === "commit" ? [] : this.atErrors(undone, others, said);
    const isAtErrors = blamed.length > 0;
    return { groups: isAtErrors ? blamed : this.near(moved, others, said).slice(0, most), isAtErrors };
  }

  /** Those of `others` on whose lines a build has failed, in the mix with these groups undone. */
  private atErrors(undone: Mix, others: Mix, { lines }: BuildErrors): number[] {
    const [isUndone, blamed] = [new Set(undone), new Set<number>()];
    let shift = 0;
    for (const [at, { piece, group }] of this.pieces.entries()) {
      if (piece.file !== this.pieces[at - 1]?.piece.file) shift = 0;
      const { before, after } = piece.hunk;
      const [start, own] = [after.start + shift, isUndone.has(group) ? before : after];
      const errors = pathsOf(piece).flatMap((path) => lines.get(path) ?? []);
      if (errors.some((line) => start < line && line <= start + own.end - own.start)) blamed.add(group);
      shift += own.end - own.start - (after.end - after.start);
    }
    return others.filter((group) => blamed.has(group));
  }

  /** Those of `others` that have something to do with `groups` or with what a failed build said, closest first. */
  private near(groups: Mix, others: Mix, { lines, words: said }: BuildErrors): number[] {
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
      const isIn = (named: { has(path: TreePath): boolean }): boolean => pathsOf(piece).some((path) => named.has(path));
      const factor = (isIn(paths) ? FILE.shared : 1) * (isIn(lines) ? FILE.blamed : 1);
      // A large piece shares words with everything.
      const score =
        (evidence.get(at) ?? 0) / Math.sqrt(this.words[at].size || 1) +
        (factor > 1 ? NO_WORD / (files.get(piece.file)?.length ?? 1) : 0);
      scores.set(group, Math.max(scores.get(group) ?? 0, factor * score));
    }
    const scoreOf = (group: number): number => scores.get(group) ?? 0;
    return others.filter((group) => scoreOf(group) > 0).sort((a, b) => scoreOf(b) - scoreOf(a));
  }

  /** Compilers agree that an error starts with its file and line, if on little else. */
  private errorsIn(output: string): BuildErrors {
    const [lines, words] = [new Map<TreePath, number[]>(), new Set<string>()];
    // biome-ignore lint/suspicious/noControlCharactersInRegex: it takes out colours
    for (const text of output.replace(/\u001b\[[\d;]*m/g, "").split("\n")) {
      const [, place = text, line, rest = text] = /^(.*?)(?::|\(|",? line )(\d+)(.*)/.exec(text) ?? [];
      for (const path of this.names.mentionIn(wordsOf(place))?.paths ?? [])
        lines.set(path, [...(lines.get(path) ?? []), ...(line === undefined ? [] : [Number(line)])]);
      for (const word of wordsOf(rest)) words.add(word);
    }
    return { lines, words };
  }
}
