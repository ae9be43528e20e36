import { type FaultList, LimitError } from "@backout/core";
import { byCost, byDdmin, dropWhatCan, type Model, passes, Search, settle, without } from "@backout/repair";
import { BuildDependencies } from "../guess/build-dependencies.js";
import { FileNames } from "../guess/file-names.js";
import { type Guess, Guide } from "../guess/guide.js";
import type { OpenUpdate } from "../reading/problem-at.js";
import type { Reading } from "../reading/reader.js";
import { type Grouping, spaceOf } from "../space/grouping.js";
import { Analysis, type Question } from "./judge.js";
import { byGuesses, dropsFrom, type Inquiry } from "./models.js";

/** Without a time limit, how many mixes are tried blindly where even the whole update is no answer. */
const MOST_BLIND = 32;
/** How many extractions the proof of a minimum may cost. */
const MOST_FOR_PROOF = 3;

/** A search, as far as it has got. */
export interface Searched extends Inquiry {
  /** The program and the facts that the best answer leaves. */
  reading?: Reading;
  /** The first one, from the facts of the whole update. */
  guess?: Guess;
  /** Whether nothing can be dropped from the best answer. */
  isShrunk?: boolean;
  /** The message of the limit that has ended the search, if one has. */
  limit?: string;
}

export async function searchAmong(update: OpenUpdate, grouping: Grouping, question: Question): Promise<Searched> {
  const faults = await update.problem.allFaults(question.intent);
  const { before, after } = update.reader.ends;
  const names = new FileNames(new Set([...before.files.keys(), ...after.files.keys()]));
  const analysis = new Analysis(update, question, faults);
  const search = new Search(spaceOf(grouping, question, update.call()), [analysis.judge]);
  const guide = new Guide(update, grouping, question, names);
  const dependencies = new BuildDependencies(grouping, question.verb, names);
  const searched: Searched = { search, grouping, analysis, guide, dependencies };
  if (faults.length === 0 && search.forced.length === 0) {
    search.record([], { kind: "passes" });
    return { ...searched, reading: update.after };
  }
  try {
    await search.run(steps(update, question, searched));
    if (search.isLate) searched.limit = "the time limit was reached";
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    searched.limit = error.message;
  }
  return { ...searched, reading: search.bestState && analysis.readings.get(search.bestState.id) };
}

async function* steps(update: OpenUpdate, { method, excluded }: Question, searched: Searched): Model<FaultList> {
  const { search, guide } = searched;
  const { allowed, forced, space } = search;
  // The two ends cost no extraction, and one of them is an answer to fall back on.
  if (!excluded?.length) yield allowed;
  if (forced.length === 0) yield [];
  if (method === "ddmin") {
    if (yield* passes(allowed)) yield* byDdmin(search);
  } else if (search.bestCost > forced.length) {
    searched.guess = await guide.guess(update.problem, update.reader.ends.after);
    yield* byGuesses(searched, searched.guess.groups);
  }
  // Undoing more can do harm, so a mix may pass though the whole does not.
  if (search.answers.length === 0)
    yield* byCost(search, space.deadline === undefined ? MOST_BLIND : Number.POSITIVE_INFINITY, guide.ranked(allowed));
  if (search.answers.length === 0) return;
  yield* dropWhatCan(without(search.answers[0], forced), (mix) => dropsFrom(searched, mix));
  searched.isShrunk = true;
  yield* settle(search, MOST_FOR_PROOF);
}
