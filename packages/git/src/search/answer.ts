import { type Answer, type AskOptions, type FaultList, InputError, type Intent, type Place } from "@backout/core";
import { divideCommits } from "../parts/commits.js";
import { type Division, divideFiles, placeOf, type Unit } from "../parts/parts.js";
import { changedLines, type Piece, piecesBetween } from "../parts/pieces.js";
import { selectParts } from "../parts/select.js";
import { checkPass } from "../reading/compared.js";
import type { OpenUpdate } from "../reading/problem-at.js";
import type { Reading } from "../reading/reader.js";
import type { Ends } from "../repository/ends.js";
import { textOf } from "../repository/paths.js";
import type { Question } from "./guide.js";
import { searchParts } from "./search.js";

/** A hunk, a file or a commit of an answer. */
export interface SourceChange {
  readonly label: string;
  readonly commit?: string;
  /** The hunks of the whole change that it has brought. */
  readonly hunks: readonly SourceHunk[];
  readonly accountsFor: FaultList;
  /** Without it alone, the answer's mix has no facts. */
  readonly isForBuild: boolean;
}

export interface SourceHunk {
  readonly op: "insert" | "remove" | "replace" | "rename" | "mode";
  readonly position: Place;
  /** Without their ends. A binary file has none. */
  readonly removed: readonly string[];
  readonly added: readonly string[];
}

/** An answer whose changes are those of the source, so that it has no `changes` or `groups` of facts. */
export interface SourceAnswer extends Answer {
  readonly source: {
    readonly unit: Unit;
    /** How many the whole change has. */
    readonly count: number;
    readonly changes: readonly SourceChange[];
    readonly extractions: number;
    /** What plain delta debugging would need, by an estimate. */
    readonly ddminExtractions?: number;
    /** The answer on facts that these changes give, if it is known. */
    readonly onFacts?: Answer;
  };
}

export interface SourceOptions extends Pick<AskOptions, "method"> {
  readonly by?: Unit;
  readonly keep?: readonly string[];
  readonly drop?: readonly string[];
}

/** The answer, and the mix that has verified it. */
export async function answerInSource(
  update: OpenUpdate,
  verb: Answer["verb"],
  intent: Intent,
  options: SourceOptions,
): Promise<{ answer: SourceAnswer; reading: Reading | undefined }> {
  const start = performance.now();
  const { ends, extractor } = update.reader;
  const { by: unit = "hunk", method = "exact" } = options;
  // This also gives the warnings, as of a tuple with a typo.
  if ((await update.problem.faults(intent)).count === 0) checkPass(update);
  const pieces = await piecesBetween(ends.trees, ends.before.id, ends.after.id);
  const division = unit === "commit" ? await divideCommits(ends) : divideFiles(ends, pieces, unit);
  const question = { verb, intent, method, ...choicesOf(ends, division, options) };
  const { parts, reading, ddminExtractions, onFacts, ...found } = await searchParts(update, division, question);
  const changes = parts.map(({ index, ...role }): SourceChange => {
    const { label, commit, pieces: own } = division.parts[index];
    // A commit's own pieces have the line numbers of its day.
    const shown = unit === "commit" ? pieces.filter((piece) => division.ownersOf(piece).includes(index)) : own;
    return { label, commit, hunks: shown.map((piece) => hunkOf(ends, piece)), ...role };
  });
  const extractions = extractor?.count ?? 0;
  const answer: SourceAnswer = {
    ...found,
    verb,
    method,
    changes: [],
    groups: [],
    alternatives: [],
    cost: changes.length,
    isGrouped: false,
    seconds: (performance.now() - start) / 1000,
    source: { unit, count: division.parts.length, changes, extractions, ddminExtractions, onFacts },
  };
  return { answer, reading };
}

function choicesOf(
  ends: Ends,
  division: Division,
  { keep, drop }: SourceOptions,
): Pick<Question, "excluded" | "forced"> {
  const [excluded, forced] = [keep, drop].map(
    (texts = []) => new Set(texts.flatMap((it) => selectParts(ends, division, it))),
  );
  const both = [...forced].find((part) => excluded.has(part));
  if (both === undefined) return { excluded, forced: [...forced] };
  throw new InputError({
    message: `${division.parts[both].label} is to be both kept and dropped`,
    mend: "Ask for one of the two.",
  });
}

function hunkOf(ends: Ends, piece: Piece): SourceHunk {
  const [removed, added] = (["before", "after"] as const).map((side) =>
    changedLines(piece, side).map((line) => textOf(line).replace(/\r?\n$/, "")),
  );
  const { kind, file } = piece;
  const [hadSome, hasSome] = kind === "lines" ? [removed.length, added.length] : [file.before, file.after];
  const op = kind === "name" ? "rename" : kind === "mode" ? kind : !hadSome ? "insert" : hasSome ? "replace" : "remove";
  return { op, position: placeOf(ends, piece), removed, added };
}
