import type { Check } from "@backout/repair";
import { allowedGroups, changesOf, costOf, forcedGroups } from "@backout/repair/internal";
import { type Inquiry, isTimeUp } from "./inquiry.js";
import { solve } from "./solve.js";
import { suspects } from "./suspects.js";

/** Without a time limit, no new attempt starts after so many trials. The larger the store is, the fewer. */
const MOST_TRIALS = 512;
const MOST_TUPLES_TRIED = 2_000_000;

/** So many are left out one at a time. Those trials also tell what each group accounts for. */
const FEW_GROUPS = 8;

/** An answer within these groups from which none can be dropped, if they are an answer together. */
export async function shrunkWithin(
  inquiry: Inquiry,
  groups: readonly number[],
): Promise<readonly number[] | undefined> {
  const { question } = inquiry;
  const open = new Set(allowedGroups(question));
  const chosen = new Set([...forcedGroups(question), ...groups.filter((group) => open.has(group))]);
  const answer = [...chosen].sort((a, b) => a - b);
  return (await inquiry.tries(changesOf(question, answer))) ? shrunk(inquiry, answer) : undefined;
}

/** A part of an answer from which no group can be dropped, or the least so far once the time is up. */
export async function shrunk(inquiry: Inquiry, answer: readonly number[]): Promise<readonly number[]> {
  const { question } = inquiry;
  const forced = new Set(question.forced);
  if (answer.length - forced.size > FEW_GROUPS) {
    const chosen = new Set(answer);
    const excluded = [...question.groups.keys()].filter((group) => !chosen.has(group));
    const all = changesOf(question, answer).length;
    const check: Check = async (flipped) => flipped.length === all || inquiry.tries(flipped);
    const outcome = await solve("ddmin", { ...question, excluded, alternatives: 1 }, check);
    return "answers" in outcome ? outcome.answers[0] : answer;
  }
  let least = answer;
  try {
    // Dropping one group can make another spare, so it goes round until all that are left are needed.
    for (let [at, needed] = [0, 0]; needed < least.length; at %= least.length) {
      const rest = least.toSpliced(at, 1);
      if (!forced.has(least[at]) && (await inquiry.tries(changesOf(question, rest)))) [least, needed] = [rest, 0];
      else [at, needed] = [at + 1, needed + 1];
    }
  } catch (error) {
    if (!isTimeUp(error)) throw error;
  }
  return least;
}

/** Looks for a cheaper answer among the suspects, without each group of the best one in turn. It proves nothing. */
export async function improved(inquiry: Inquiry, answer: readonly number[]): Promise<readonly number[]> {
  const { question, subject } = inquiry;
  const open = new Set(allowedGroups(question));
  const cheapest = [...open].reduce((least, group) => Math.min(least, question.groups[group].cost), Infinity);
  const bound = Math.max(inquiry.lowerBound, costOf(question, forcedGroups(question)) + cheapest);
  const trials = Math.min(MOST_TRIALS, Math.floor(MOST_TUPLES_TRIED / subject.engine.watch.tuples()));
  const last = question.deadline === undefined ? inquiry.spentTests + trials : Infinity;
  let best = answer;
  const isDone = (): boolean =>
    costOf(question, best) <= bound ||
    inquiry.spentTests >= last ||
    performance.now() > (question.deadline ?? Infinity);
  try {
    if (isDone()) return best;
    for await (const pool of suspects(inquiry)) {
      const tried = new Set<number>();
      const next = (): number | undefined => best.find((group) => open.has(group) && !tried.has(group));
      for (let left = next(); left !== undefined && !isDone(); left = next()) {
        tried.add(left);
        const others = [...best, ...pool].filter((group) => group !== left);
        const found = await shrunkWithin(inquiry, others);
        if (found && costOf(question, found) < costOf(question, best)) best = found;
      }
      if (isDone()) break;
    }
  } catch (error) {
    if (!isTimeUp(error)) throw error;
  }
  return best;
}
