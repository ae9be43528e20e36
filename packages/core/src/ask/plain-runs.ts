import { LimitError } from "@backout/datalog/model";
import type { Check, Outcome, Question } from "@backout/repair";
import { allowedGroups, answersBelow, changesOf, costOf, forcedGroups, rankAnswers } from "@backout/repair/internal";
import type { Finding } from "./finding.js";
import type { Inquiry } from "./inquiry.js";
import { byDeltaDebugging } from "./steps/delta-debugging.js";

/** A trial can cost as much as an evaluation, so the larger the store is, the fewer parts are tried one by one. */
const MOST_PARTS = 1024;
const MOST_TUPLES_TRIED = 2_000_000;

/**
 * Slices and proof trees know one numbering for `ord`, and each part of the update has its own. So an answer of theirs
 * stands only once it has passed under its own. Their proof stands if no part's numbering can matter. Otherwise it is
 * made again by trying the cheaper parts, or, where those are too many, a note says what it rests on.
 */
export async function holdToPlainRuns(inquiry: Inquiry, finding: Finding): Promise<Finding> {
  const { subject, question, notes, dependence, start } = inquiry;
  const { numbering } = subject.states;
  if (finding.isPlain || numbering === undefined || dependence === undefined) return finding;
  const { outcome, method } = finding;
  let { tests } = outcome;
  const check: Check = (changes) => {
    tests++;
    return inquiry.check(changes);
  };
  const forced = forcedGroups(question);
  const lowerBound = costOf(question, forced);
  const found = "answers" in outcome ? outcome.answers : [];
  const confirmed: (readonly number[])[] = [];
  try {
    for (const answer of found) if (await inquiry.check(changesOf(question, answer))) confirmed.push(answer);
  } catch (error) {
    if (!(error instanceof LimitError && error.limit === "time")) throw error;
    if (confirmed.length === 0) return { method, outcome: { status: "unknown", reason: "time", lowerBound, tests } };
  }
  const isRefuted = confirmed.length < found.length;
  if (!isRefuted && !numbering.numberer.mayVary(numbering.mixes, dependence, numbering.keys[start])) return finding;

  const answered = (status: "minimum" | "verified", answers: readonly (readonly number[])[]): Finding => {
    const ranked = rankAnswers(question, answers).slice(0, question.alternatives ?? 1);
    const bound = status === "minimum" ? costOf(question, ranked[0]) : lowerBound;
    return { method, outcome: { status, answers: ranked, lowerBound: bound, tests } };
  };
  if (outcome.status === "unknown") return { method, outcome: { ...outcome, lowerBound } };
  if (outcome.status === "verified" && confirmed.length > 0) return answered("verified", confirmed);

  const most = Math.min(MOST_PARTS, Math.ceil(MOST_TUPLES_TRIED / subject.engine.watch.tuples()));
  const below = confirmed.length > 0 ? costOf(question, confirmed[0]) : Number.POSITIVE_INFINITY;
  const { answers: cheaper, isComplete } = await answersBelow(question, check, below, most);
  const isProven = isComplete && inquiry.unresolved === undefined;
  if (cheaper.length > 0 || (isProven && confirmed.length > 0))
    return answered(isProven ? "minimum" : "verified", [...cheaper, ...confirmed]);
  if (isProven) {
    notes.push(REORDERED);
    return { method, outcome: { status: "impossible", conflict: [], tests } };
  }
  if (confirmed.length > 0 && confirmed[0] !== found[0]) return answered("verified", confirmed);
  if (confirmed.length > 0) {
    // The slice has told what each group accounts for. Telling that again takes a trial for each.
    const keepsAccounts = !isRefuted && "accounts" in outcome && outcome.accounts && confirmed[0].length > most;
    notes.push(restsOn("minimum", question) + (keepsAccounts ? ACCOUNTS_TOO : ""));
    return keepsAccounts ? { ...finding, outcome: { ...outcome, tests } } : answered("minimum", confirmed);
  }
  if (isRefuted)
    return byDeltaDebugging(inquiry, {
      reason: "the answer that was found first fails once ord numbers its facts as a plain run does",
    });
  if (await check(changesOf(question, [...forced, ...allowedGroups(question)])))
    return byDeltaDebugging(inquiry, { reason: "the faults come with the way in which the update changes ord" });
  notes.push(restsOn("impossible", question));
  return { ...finding, outcome: { ...outcome, tests } };
}

const REORDERED =
  "The intended output depends on ord, and so on the order of the facts. With --ord stable, that order makes no faults.";

const ACCOUNTS_TOO = " The faults that each change accounts for rest on that numbering too.";

function restsOn(status: Outcome["status"], { verb }: Question): string {
  const side = verb === "rollback" ? "after" : "before";
  const rival = status === "minimum" ? "a cheaper part of the update" : "some part of the update";
  return `The proof of "${status}" takes ord as it is ${side} the update. Numbered by its own facts, ${rival} might work.`;
}
