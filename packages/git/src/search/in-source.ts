import { type Answer, type AskOptions, type Intent, LimitError } from "@backout/core";
import { without } from "@backout/repair";
import { FileNames } from "../guess/file-names.js";
import { Guide } from "../guess/guide.js";
import { checkPass } from "../reading/compared.js";
import { Authors } from "../space/authors.js";
import { changeOf } from "../space/changes.js";
import { groupCommits } from "../space/commits.js";
import { groupPieces, type Unit } from "../space/grouping.js";
import type { Commit } from "../space/history.js";
import { groupLines, linePieces, splitByLine } from "../space/lines.js";
import type { Piece } from "../space/pieces.js";
import { choicesOf } from "../space/select.js";
import { sourcePieces } from "../space/space.js";
import { answerOf, estimateDdmin, type Finding } from "./answer.js";
import type { SearchedUpdate } from "./commands.js";
import type { Question } from "./judge.js";
import { type Among, hasRejected, searchAmong } from "./search.js";

const FROM_BEFORE =
  "The derived files are made from those of the state before, since those of the state after keep a fault even with every change undone.";

export interface SourceOptions extends Pick<AskOptions, "method"> {
  readonly by?: Unit;
  readonly keep?: readonly string[];
  readonly drop?: readonly string[];
}

/** The lines, hunks, files or commits to undo. */
export async function answerInSource(
  update: SearchedUpdate,
  verb: Answer["verb"],
  intent: Intent,
  options: SourceOptions,
): Promise<Finding> {
  const start = performance.now();
  const { by: unit = "hunk", method = "exact" } = options;
  const { ends, extractor } = update.reader;
  const faults = await update.problem.faults(intent);
  if (faults.count === 0 && extractor !== undefined) checkPass(update);
  const pieces = await sourcePieces(update);
  const question = { verb, intent, method };
  const searched = await searchAmong(update, await amongOf(update, pieces, unit, options), question);
  const { search, grouping, guess, reading } = searched;
  // An answer that the time limit has cut short is still to be described.
  ends.trees.plain.scratch.deadline = undefined;
  const [best = []] = search.answers;
  const authors = best.length > 0 ? await Authors.of(ends) : undefined;
  const commitsOf = rankedCommits(update, question, pieces, authors);
  const found = await answerOf(searched, question, faults, async (group) => {
    const own = grouping.groups[group];
    if (unit !== "commit") return [await changeOf(ends, unit, own, commitsOf)];
    // A commit's own pieces have the line numbers of its day.
    const shown = pieces.filter((piece) => grouping.ownersOf(piece).includes(group));
    return [await changeOf(ends, unit, { ...own, pieces: shown }, async () => authors?.described([own.commit]) ?? [])];
  });
  const isFromBefore = update.derived?.start === "before" && search.answers.length > 0;
  const answer = {
    ...found,
    notes: [...found.notes, ...(isFromBefore ? [FROM_BEFORE] : [])],
    seconds: (performance.now() - start) / 1000,
  };
  const isGuessed = guess !== undefined && guess.groups.length > 0 && without(guess.groups, best).length === 0;
  const onFacts = (isGuessed && guess.onFacts) || { ...answer, changes: [], groups: [], alternatives: [] };
  // The estimate would count each conflict as an extraction, and know only the lines of some hunks.
  const isComparable = searched.isShrunk && method !== "ddmin" && unit !== "line" && !hasRejected(searched, "conflict");
  const extractions = extractor && {
    count: extractor.count,
    byDdmin: isComparable ? await estimateDdmin(searched) : undefined,
  };
  return { answer, onFacts, reading, extractions };
}

async function amongOf(
  { reader: { ends }, derived }: SearchedUpdate,
  pieces: readonly Piece[],
  unit: Unit,
  { keep, drop }: SourceOptions,
): Promise<Among> {
  if (unit === "line") {
    const split = splitByLine(ends, pieces, keep, drop);
    return { grouping: split.hunks, excluded: split.excluded, forced: split.forced, split };
  }
  const grouping = unit === "commit" ? await groupCommits(ends, derived) : groupPieces(ends, pieces, unit);
  return { grouping, ...choicesOf(ends, grouping, keep, drop) };
}

/** Where a hunk is the work of several commits, a guess among its lines tells which to name first. That takes no extraction. */
function rankedCommits(
  update: SearchedUpdate,
  question: Question,
  pieces: readonly Piece[],
  authors: Authors | undefined,
): (piece: Piece) => Promise<Commit[]> {
  if (authors === undefined) return async () => [];
  const { ends } = update.reader;
  const guessed = async (): Promise<(line: Piece) => number> => {
    const lines = groupLines(ends, pieces.flatMap(linePieces));
    const guide = new Guide(update, lines, [], question, new FileNames(ends));
    await guide.guess(update.problem, ends.after).catch((error: unknown) => {
      if (!(error instanceof LimitError)) throw error;
    });
    return (line) => guide.scores.get(lines.ownersOf(line)[0]) ?? 0;
  };
  let scoreOf: ((line: Piece) => number) | undefined;
  return async (piece) => {
    const all = await authors.commitsOf(piece);
    if (all.length < 2) return all;
    scoreOf ??= await guessed();
    const [{ line }] = linePieces(piece)
      .map((line) => ({ line, score: scoreOf?.(line) ?? 0 }))
      .sort((a, b) => b.score - a.score);
    return authors.described([...(await authors.commitsOf(line)), ...all].map(({ id }) => id));
  };
}
