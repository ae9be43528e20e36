import type { Answer, AskOptions, Change, FaultList, Group, Intent } from "@backout/core";
import { conflictIn, type Mix, type Outcome, solveDdmin, without } from "@backout/repair";
import { checkPass } from "../reading/compared.js";
import type { OpenUpdate } from "../reading/problem-at.js";
import type { Reading } from "../reading/reader.js";
import { changeOf, type SourceChange } from "../space/changes.js";
import { groupCommits } from "../space/commits.js";
import { groupPieces, type Unit } from "../space/grouping.js";
import { piecesBetween } from "../space/pieces.js";
import { choicesOf } from "../space/select.js";
import { type Searched, searchAmong } from "./search.js";

const NO_FAULTS: FaultList = { count: 0, faults: [] };
/** Past so many trials, there is no estimate. */
const MOST_ESTIMATED = 10_000;

/** An answer, with what it takes to act on it. */
export interface Finding {
  readonly answer: Answer<Change | SourceChange>;
  /** The same in rules and facts. For hunks it is the guess that has led straight to them, or else it has no changes. */
  readonly onFacts: Answer;
  /** For hunks: the program and the facts that the answer leaves. */
  readonly reading?: Reading;
  readonly extractions?: Extractions;
}

/** The runs of the extractor, both ends included. */
export interface Extractions {
  readonly count: number;
  /** What plain delta debugging would need, by an estimate. */
  readonly byDdmin?: number;
}

export interface SourceOptions extends Pick<AskOptions, "method"> {
  readonly by?: Unit;
  readonly keep?: readonly string[];
  readonly drop?: readonly string[];
}

export async function answerInSource(
  update: OpenUpdate,
  verb: Answer["verb"],
  intent: Intent,
  { by: unit = "hunk", method = "exact", keep, drop }: SourceOptions,
): Promise<Finding> {
  const start = performance.now();
  const { ends, extractor } = update.reader;
  const faults = await update.problem.faults(intent);
  if (faults.count === 0) checkPass(update);
  const pieces = await piecesBetween(ends.trees, ends.before.id, ends.after.id);
  const grouping = unit === "commit" ? await groupCommits(ends) : groupPieces(ends, pieces, unit);
  const question = { verb, intent, method, ...choicesOf(ends, grouping, keep, drop) };
  const searched = await searchAmong(update, grouping, question);
  const { search, guess, reading } = searched;
  const outcome = search.outcome();
  const [best = []] = search.answers;
  const groups = best.map((group): Group<SourceChange> => {
    const change = changeOf(ends, grouping, group, pieces);
    const verdict = search.verdictOn(without(best, [group]));
    const accountsFor = verdict?.kind === "fails" ? verdict.faults : NO_FAULTS;
    return { label: change.label, cost: 1, changes: [change], accountsFor, isForBuild: verdict?.kind === "broken" };
  });
  const suggestion = { changes: groups.flatMap(({ changes }) => changes), groups, cost: best.length };
  const answer: Answer<SourceChange> = {
    verb,
    status: outcome.status,
    method,
    ...suggestion,
    lowerBound: outcome.status === "impossible" ? 0 : outcome.lowerBound,
    alternatives: "answers" in outcome ? [suggestion] : [],
    faults,
    conflict: outcome.status === "impossible" ? conflictIn(search, (wrong) => wrong.faults) : [],
    unit,
    changeCount: grouping.groups.length,
    isGrouped: false,
    notes: [...notesOn(searched, outcome, faults)],
    tests: searched.analysis.count,
    seconds: (performance.now() - start) / 1000,
  };
  const isGuessed = guess !== undefined && guess.groups.length > 0 && without(guess.groups, best).length === 0;
  const onFacts = (isGuessed && guess.onFacts) || { ...answer, changes: [], groups: [], alternatives: [] };
  const byDdmin = searched.isShrunk && method !== "ddmin" ? await estimateDdmin(searched, best) : undefined;
  return { answer, onFacts, reading, extractions: { count: extractor?.count ?? 0, byDdmin } };
}

function* notesOn(
  { search, grouping, isShrunk, limit }: Searched,
  outcome: Outcome,
  all: FaultList,
): Generator<string> {
  const struck = limit === undefined ? [] : [`A limit struck: ${limit}.`];
  if (outcome.status === "verified" && !isShrunk)
    yield* [...struck, `The answer may have a ${grouping.unit} that it does not need.`];
  if ("answers" in outcome) return;
  const old = all.faults.find(({ wasWrongBefore }) => wasWrongBefore);
  if (old) yield `The fault "${old.kind} ${old.tuple}" was there before the update.`;
  if (search.allowed.length < grouping.groups.length)
    yield "Only answers that keep and drop the changes as asked were considered.";
  if (outcome.status === "impossible") return;
  if (struck.length > 0) yield* struck;
  else if (search.hasTriedAll)
    yield "Some mixes could not be judged, since they met a limit or their extraction was killed.";
  else
    yield `The search gave up: the whole change is no answer, and too many mixes of its ${grouping.unit}s are left to try. A time limit makes it try on.`;
}

/** It assumes that a mix which was not tried passes just when it has the answer. */
async function estimateDdmin({ search }: Searched, answer: Mix): Promise<number | undefined> {
  let count = 0;
  await solveDdmin({ ...search.space, deadline: undefined }, async (mix) => {
    const verdict = search.verdictOn(mix);
    // Once every mix passes, it soon ends.
    return ++count >= MOST_ESTIMATED || (verdict ? verdict.kind === "passes" : without(answer, mix).length === 0);
  });
  return count < MOST_ESTIMATED ? Math.max(2, count) : undefined;
}
