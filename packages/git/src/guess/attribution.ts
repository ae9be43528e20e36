import type { Change, Value } from "@backout/core";
import { invertedIndex } from "../inverted-index.js";
import type { Side } from "../repository/diff.js";
import type { TreePath } from "../repository/paths.js";
import { byFile, type Piece, pathsOf } from "../space/pieces.js";
import { ChangedFile } from "./changed-file.js";
import type { FileNames } from "./file-names.js";
import { changedWords, wordsOf } from "./words.js";

/** The weights of the evidence that a piece has brought a change. A word counts less the more pieces have it. */
const WEIGHT = { file: 2, firstFile: 1, line: 4, word: 2, wordAbove: 0.5, movedFile: 1 };
/** In a file with more pieces, one is suspected only for its lines or its words. */
const MOST_IN_FILE = 50;
const MOST_WITH_WORD = 200;

/** The pieces that may have brought a change, with their scores. */
export type Suspects = ReadonlyMap<Piece, number>;

export interface Blame {
  readonly suspects: Suspects;
  /** The likeliest of them. Empty where the change's values tell nothing. */
  readonly culprits: readonly Piece[];
}

/** A change, as the words of each value. */
interface Clue {
  readonly side: Side;
  readonly values: readonly (readonly string[])[];
  readonly numbers: readonly number[];
  /** The changed files that its values name, each with the first value that does. */
  readonly files: ReadonlyMap<TreePath, { readonly words: readonly string[]; readonly isFirst: boolean }>;
}

/** Guesses from their values which pieces of a diff have brought the changes of an update. */
export class Attribution {
  private readonly byPath: ReadonlyMap<TreePath, ChangedFile>;
  private readonly words: readonly Record<Side, Set<string>>[];
  private readonly byWord: Record<Side, Map<string, number[]>>;
  /** The blame for facts whose line has moved, by their file and the number of hunks that have moved it. */
  private readonly shifts = new Map<string, Blame>();

  constructor(
    private readonly pieces: readonly Piece[],
    private readonly names: FileNames,
  ) {
    const files = Array.from(byFile(pieces).values(), (own) => new ChangedFile(own));
    this.byPath = new Map(files.flatMap((file) => pathsOf(file.pieces[0]).map((path) => [path, file])));
    this.words = pieces.map(changedWords);
    const indexOn = (side: Side): Map<string, number[]> => invertedIndex(this.words.map((own) => own[side]));
    this.byWord = { before: indexOn("before"), after: indexOn("after") };
  }

  /** A fact that has only moved, as to another line, is a removal and an insertion, and the two get the same blame. */
  blame(changes: readonly Change[]): Blame[] {
    const clues = changes.map((change) => this.clueOf(change));
    const blames = new Array<Blame>(changes.length);
    const blameAt = (at: number): Blame => {
      blames[at] ??= blameOf(this.suspectsOf(clues[at]));
      return blames[at];
    };
    const alike = invertedIndex(
      changes.map((change) => ("rule" in change ? [] : [shapeOf(change.relation, change.values)])),
    );
    for (const members of alike.values()) {
      const [removed, inserted] = (["before", "after"] as const).map((side) =>
        members.filter((at) => clues[at].side === side),
      );
      const unpaired = new Map(removed.map((at) => [`${clues[at].numbers}`, at]));
      const left = inserted.filter((at) => {
        const shift = this.shiftOf(clues[at], unpaired);
        if (shift !== undefined) blames[at] = blames[shift.removal] = shift.blame;
        return shift === undefined;
      });
      // Offsets, ids and counters move in ways that cannot be worked out, so those facts pair off in their order.
      const loose = [[...unpaired.values()], left].map((list) => list.filter((at) => !this.isOnChangedLine(clues[at])));
      for (const [nth, at] of loose[0].slice(0, loose[1].length).entries()) blames[at] = blameAt(loose[1][nth]);
    }
    return changes.map((_, at) => blameAt(at));
  }

  private clueOf(change: Change): Clue {
    const { position } = change;
    const texts = "rule" in change ? [change.rule] : change.values.flatMap(textsOf);
    const values = [...(position ? [`${position.file}:${position.line}`] : []), ...texts].map(wordsOf);
    const files: Map<TreePath, { words: readonly string[]; isFirst: boolean }> = new Map();
    const mentions = values.flatMap((words) => this.names.mentionIn(words) ?? []);
    for (const [at, { paths, words }] of mentions.entries())
      for (const path of paths)
        if (this.byPath.has(path) && !files.has(path)) files.set(path, { words, isFirst: at === 0 });
    const numbers = values.flat().flatMap((word) => (/^\d+$/.test(word) ? [Number(word)] : []));
    return { side: change.op === "insert" ? "after" : "before", values, numbers, files };
  }

  private suspectsOf(clue: Clue): Map<Piece, number> {
    const { side, files } = clue;
    const scores = new Map<Piece, number>();
    const add = (piece: Piece, score: number): unknown => scores.set(piece, (scores.get(piece) ?? 0) + score);
    const all = new Set(clue.values.flat());
    const namesOwnFile = (piece: Piece, word: string): boolean =>
      pathsOf(piece).some((path) => files.get(path)?.words.includes(word));
    for (const word of all) {
      const having = this.byWord[side].get(word) ?? [];
      for (const at of having.length <= MOST_WITH_WORD ? having : []) {
        const isKept = this.words[at].before.has(word) && this.words[at].after.has(word);
        const weight = (WEIGHT.word / Math.sqrt(having.length)) * (isKept ? 0.5 : 1) * (/^\d+$/.test(word) ? 0.25 : 1);
        if (!namesOwnFile(this.pieces[at], word)) add(this.pieces[at], weight);
      }
    }
    for (const [path, { isFirst }] of files) {
      const file = this.byPath.get(path) as ChangedFile;
      for (const piece of this.onLines(file, clue)) add(piece, WEIGHT.line);
      for (const word of all) {
        const below = file.below(word).filter((piece) => !namesOwnFile(piece, word));
        for (const piece of below.length <= MOST_IN_FILE ? below : []) add(piece, WEIGHT.wordAbove / all.size);
      }
      const own = file.pieces.length <= MOST_IN_FILE ? file.pieces : [...scores.keys()];
      for (const piece of own.filter((it) => it.file === file.pieces[0].file && it.kind !== "mode")) {
        const hasMoved = piece.kind === "name" && piece.file[side]?.path === path;
        add(piece, WEIGHT.file + (isFirst ? WEIGHT.firstFile : 0) + (hasMoved ? WEIGHT.movedFile : 0));
      }
    }
    return scores;
  }

  private onLines(file: ChangedFile, { side, numbers }: Clue): Set<Piece> {
    return new Set(numbers.flatMap((line) => file.at(side, line) ?? []));
  }

  private isOnChangedLine(clue: Clue): boolean {
    return [...clue.files.keys()].some((path) => this.onLines(this.byPath.get(path) as ChangedFile, clue).size > 0);
  }

  /** Takes from `removals` the one that an insertion is, once the hunks above have moved its line. Those are to blame. */
  private shiftOf(
    { files, numbers }: Clue,
    removals: Map<string, number>,
  ): { removal: number; blame: Blame } | undefined {
    for (const path of removals.size > 0 ? files.keys() : []) {
      const file = this.byPath.get(path) as ChangedFile;
      const origins = numbers.map((line) => file.origin(line));
      const moved = [...numbers.keys()].filter((at) => origins[at].line !== numbers[at]);
      // One number is a line, or all are.
      for (const own of [...moved.map((at) => [at]), moved]) {
        const key = `${numbers.map((number, at) => (own.includes(at) ? origins[at].line : number))}`;
        const removal = removals.get(key);
        if (removal === undefined || own.length === 0) continue;
        removals.delete(key);
        const { movers } = origins[own[0]];
        const blame =
          this.shifts.get(`${movers} ${path}`) ?? blameOf(new Map(file.firstMovers(movers).map((it) => [it, 1])));
        this.shifts.set(`${movers} ${path}`, blame);
        return { removal, blame };
      }
    }
    return undefined;
  }
}

function blameOf(suspects: Suspects): Blame {
  const best = [...suspects.values()].reduce((most, score) => Math.max(most, score), 0);
  return { suspects, culprits: [...suspects].flatMap(([piece, score]) => (score > best - 1e-9 ? [piece] : [])) };
}

/** The numbers and symbols in a value, from left to right. A record that it has many times is read once. */
function textsOf(root: Value): string[] {
  const [texts, seen, stack] = [[] as string[], new Set<Value>(), [root]];
  for (let value = stack.pop(); value !== undefined; value = stack.pop()) {
    if (typeof value !== "object") texts.push(String(value));
    else if (value !== null && !seen.has(value)) {
      seen.add(value);
      stack.push(...("fields" in value ? value.fields : value).toReversed());
    }
  }
  return texts;
}

/** A fact without its numbers. */
function shapeOf(relation: string, values: readonly Value[]): string {
  return [relation, ...values.flatMap(textsOf)].join("\t").replace(/(?<![\p{L}\p{N}_])\d+(?![\p{L}\p{N}_])/gu, "#");
}
