import { LimitError } from "@backout/datalog/model";
import { allowedGroups, changesOf, costOf, forcedGroups } from "@backout/repair/internal";
import type { Inquiry } from "./inquiry.js";
import { solve } from "./solve.js";
import { suspects } from "./suspects.js";

/** Without a time limit, no new attempt starts after so many trials. The larger the store is, the fewer. */
const MOST_TRIALS = 512;
const MOST_TUPLES_TRIED = 2_000_000;

/** An answer within these groups from which none can be dropped, if they are an answer together. */
export async function shrunkWithin(
  inquiry: Inquiry,
  groups: readonly number[],
): Promise<readonly number[] | undefined> {
  const { question } = inquiry;
  const open = new Set(allowedGroups(question));
  const chosen = new Set([...forcedGroups(question), ...groups.filter((group) => open.has(group))]);
  const changes = changesOf(question, chosen);
  inquiry.spentTests++;
  if (!(await inquiry.check(changes))) return undefined;
  const excluded = [...question.groups.keys()].filter((group) => !chosen.has(group));
  const check = async (flipped: readonly number[]): Promise<boolean> => {
    if (flipped.length === changes.length) return true;
    inquiry.spentTests++;
    return inquiry.check(flipped);
  };
  const shrunk = await solve("ddmin", { ...question, excluded, alternatives: 1 }, check);
  return "answers" in shrunk ? shrunk.answers[0] : [...chosen].sort((a, b) => a - b);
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
    if (!(error instanceof LimitError && error.limit === "time")) throw error;
  }
  return best;
}
