import { type Answer, type Fault, type FaultList, LimitError } from "@backout/core";
import type { Division } from "../parts/parts.js";
import type { OpenUpdate } from "../reading/problem-at.js";
import type { Reading } from "../reading/reader.js";
import { Companions } from "./companions.js";
import { FileNames } from "./file-names.js";
import { followGuesses, trySubsets, widen } from "./grow.js";
import { type Guess, Guide, type Question } from "./guide.js";
import { type Inquiry, without } from "./inquiry.js";
import { estimateDdmin, runDdmin } from "./plain-ddmin.js";
import { bisect, dropWhatCan, lowerBound } from "./shrink.js";
import { listOf, type Outcome, Trials } from "./trials.js";

const NO_FAULTS: FaultList = { count: 0, faults: [] };

/** The parts that a search has settled on. */
export interface Finding extends Pick<Answer, "status" | "lowerBound" | "faults" | "conflict" | "notes" | "tests"> {
  readonly parts: readonly { readonly index: number; readonly accountsFor: FaultList; readonly isForBuild: boolean }[];
  /** The mix that passed. */
  readonly reading?: Reading;
  /** What plain delta debugging would take. */
  readonly ddminExtractions?: number;
  /** The answer on facts that led straight to these parts, if one did. */
  readonly onFacts?: Answer;
}

/** How far the search got. */
interface Progress {
  guess?: Guess;
  isExhausted?: boolean;
  isShrunk?: boolean;
  limit?: LimitError;
}

export async function searchParts(update: OpenUpdate, division: Division, question: Question): Promise<Finding> {
  const faults = await update.problem.allFaults(question.intent);
  if (faults.length === 0 && question.forced.length === 0) {
    const empty = { parts: [], conflict: [], notes: [], tests: 0, lowerBound: 0 };
    return { ...empty, status: "minimum", faults: NO_FAULTS, reading: update.after };
  }
  const { before, after } = update.reader.ends;
  const names = new FileNames(new Set([...before.files.keys(), ...after.files.keys()]));
  const inquiry: Inquiry = {
    division,
    question,
    trials: new Trials(update, division, question, faults),
    guide: new Guide(update, division, question, names),
    companions: new Companions(division, names),
    free: without([...division.parts.keys()], [...question.excluded, ...question.forced]),
    scores: new Map(),
  };
  const progress: Progress = {};
  try {
    await search(update, inquiry, progress);
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    progress.limit = error;
  }
  return findingOf(inquiry, progress, faults);
}

async function search(update: OpenUpdate, inquiry: Inquiry, progress: Progress): Promise<void> {
  const { trials, guide, question, free } = inquiry;
  // The two ends cost no extraction, and one of them is an answer to fall back on.
  if (question.excluded.size === 0) await trials.test([...question.forced, ...free]);
  if (question.forced.length === 0) await trials.test([]);
  if (question.method === "ddmin") {
    if (await trials.passes([...question.forced, ...free])) await runDdmin(inquiry);
  } else if (trials.best?.parts.length !== question.forced.length) {
    progress.guess = await guide.guess(update.problem, update.reader.ends.after);
    const guessed = await followGuesses(inquiry, progress.guess);
    const passing = guessed ?? (await widen(inquiry, progress.guess.parts.length));
    if (passing !== undefined) await bisect(inquiry, passing, guessed !== undefined);
  }
  if (trials.best === undefined)
    progress.isExhausted = await trySubsets(inquiry, update.call().timeLimit !== undefined);
  if (trials.best === undefined) return;
  await dropWhatCan(inquiry);
  progress.isShrunk = true;
  await lowerBound(inquiry, true);
}

async function findingOf(inquiry: Inquiry, progress: Progress, faults: readonly Fault[]): Promise<Finding> {
  const { trials, question, division } = inquiry;
  const { best, outcomes } = trials;
  const bound = await lowerBound(inquiry, false);
  const common = { faults: listOf(faults), tests: trials.count, lowerBound: bound, conflict: [] };
  const struck = progress.limit === undefined ? [] : [`A limit struck: ${progress.limit.message}.`];
  if (best === undefined) {
    const old = faults.find(({ wasWrongBefore }) => wasWrongBefore);
    const notes = old ? [`The fault "${old.kind} ${old.tuple}" was there before the update.`] : [];
    if (question.excluded.size + question.forced.length > 0)
      notes.push("Only answers that keep and drop the changes as asked were considered.");
    if (progress.isExhausted && outcomes.every((outcome) => "wrong" in outcome || outcome.isCertain))
      return { ...common, status: "impossible", parts: [], lowerBound: 0, conflict: alwaysWrong(outcomes), notes };
    const gaveUp = progress.isExhausted
      ? "Some mixes could not be judged, since they met a limit or their extraction was killed."
      : `The search gave up: the whole change is no answer, and too many mixes of its ${division.unit}s are left to try. A time limit makes it try on.`;
    return { ...common, status: "unknown", parts: [], notes: [...notes, ...(struck.length > 0 ? struck : [gaveUp])] };
  }
  const parts = best.parts.map((index) => {
    const outcome = trials.known(without(best.parts, [index]));
    const isForBuild = outcome !== undefined && "reason" in outcome;
    return { index, accountsFor: outcome && "wrong" in outcome ? outcome.wrong : NO_FAULTS, isForBuild };
  });
  const status = bound >= parts.length ? "minimum" : "verified";
  const isLoose = status === "verified" && !progress.isShrunk;
  const guessed = progress.guess?.parts ?? [];
  return {
    ...common,
    status,
    parts,
    reading: best.reading,
    notes: isLoose ? [...struck, `The answer may have a ${division.unit} that it does not need.`] : [],
    ddminExtractions: isLoose || question.method === "ddmin" ? undefined : await estimateDdmin(inquiry, best.parts),
    onFacts: guessed.length > 0 && without(guessed, best.parts).length === 0 ? progress.guess?.onFacts : undefined,
  };
}

/** One fault that no mix gets right, if there is one. */
function alwaysWrong(outcomes: readonly Outcome[]): Fault[] {
  const lists = outcomes.flatMap((outcome) => ("wrong" in outcome ? [outcome.wrong.faults] : []));
  const isEverywhere = ({ tuple }: Fault): boolean => lists.every((list) => list.some((it) => it.tuple === tuple));
  return [lists[0]?.find(isEverywhere) ?? []].flat();
}
