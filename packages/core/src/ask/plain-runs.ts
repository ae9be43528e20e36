import type { Check, Outcome, Question } from "@backout/repair";
import { allowedGroups, answersBelow, changesOf, costOf, forcedGroups, rankAnswers } from "@backout/repair/internal";
import type { Finding } from "./finding.js";

export interface PlainTrials {
  readonly question: Question;
  readonly notes: string[];
  /** In the store. */
  readonly tuples: number;
  /** Numbers each part of the update as a plain run on its written facts does. */
  readonly check: Check;
  isEveryCheckResolved(): boolean;
  /** Whether the numbering of some part could give the goals another value than that of the start does. */
  mayVary(): boolean;
  fallBack(reason: string): Promise<Finding>;
}

/** A trial can cost as much as an evaluation, so the larger the store is, the fewer parts are tried one by one. */
const MOST_PARTS = 1024;
const MOST_TUPLES_TRIED = 2_000_000;

/**
 * Slices and proof trees know one numbering for `ord`, and each part of the update has its own. So an answer of theirs
 * stands only once it has passed under its own. Their proof stands if no part's numbering can matter. Otherwise it is
 * made again by trying the cheaper parts, or, where those are too many, a note says what it rests on.
 */
export async function holdToPlainRuns(finding: Finding, trials: PlainTrials): Promise<Finding> {
  const { question, notes } = trials;
  const { outcome, method } = finding;
  let { tests } = outcome;
  const check: Check = (changes) => {
    tests++;
    return trials.check(changes);
  };
  const found = "answers" in outcome ? outcome.answers : [];
  const confirmed: (readonly number[])[] = [];
  for (const answer of found) if (await trials.check(changesOf(question, answer))) confirmed.push(answer);
  const isRefuted = confirmed.length < found.length;
  if (!isRefuted && !trials.mayVary()) return finding;

  const forced = forcedGroups(question);
  const lowerBound = costOf(question, forced);
  const answered = (status: "minimum" | "verified", answers: readonly (readonly number[])[]): Finding => {
    const ranked = rankAnswers(question, answers).slice(0, question.alternatives ?? 1);
    const bound = status === "minimum" ? costOf(question, ranked[0]) : lowerBound;
    return { method, outcome: { status, answers: ranked, lowerBound: bound, tests } };
  };
  if (outcome.status === "unknown") return { method, outcome: { ...outcome, lowerBound } };
  if (outcome.status === "verified" && confirmed.length > 0) return answered("verified", confirmed);

  const most = Math.min(MOST_PARTS, Math.ceil(MOST_TUPLES_TRIED / trials.tuples));
  const below = confirmed.length > 0 ? costOf(question, confirmed[0]) : Number.POSITIVE_INFINITY;
  const { answers: cheaper, isComplete } = await answersBelow(question, check, below, most);
  const isProven = isComplete && trials.isEveryCheckResolved();
  if (cheaper.length > 0 || (isProven && confirmed.length > 0))
    return answered(isProven ? "minimum" : "verified", [...cheaper, ...confirmed]);
  if (isProven) {
    notes.push(REORDERED);
    return { method, outcome: { status: "impossible", conflict: [], tests } };
  }
  if (confirmed.length > 0 && confirmed[0] !== found[0]) return answered("verified", confirmed);
  if (confirmed.length > 0) {
    notes.push(restsOn("minimum", question));
    return answered("minimum", confirmed);
  }
  if (isRefuted)
    return trials.fallBack("the answer that was found first fails once ord numbers its facts as a plain run does");
  if (await check(changesOf(question, [...forced, ...allowedGroups(question)])))
    return trials.fallBack("the faults come with the way in which the update changes ord");
  notes.push(restsOn("impossible", question));
  return { ...finding, outcome: { ...outcome, tests } };
}

const REORDERED =
  "The intended output depends on ord, and so on the order of the facts. With --ord stable, that order makes no faults.";

function restsOn(status: Outcome["status"], { verb }: Question): string {
  const side = verb === "rollback" ? "after" : "before";
  const rival = status === "minimum" ? "a cheaper part of the update" : "some part of the update";
  return `The proof of "${status}" takes ord as it is ${side} the update. Numbered by its own facts, ${rival} might work.`;
}
