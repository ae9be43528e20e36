import { Clock, unlessOutOfTime } from "./clock.js";
import { allowedGroups, ascending, changesOf, contradictsItself, costOf, forcedGroups } from "./groups.js";
import type { Check, Question } from "./question.js";
import { subsetsByCost } from "./subsets.js";

/**
 * The cheapest answers that cost less than `below`, by trying each set of groups on the engine. It tries none if there
 * are more than `most`. With `isComplete`, no set that is cheaper than the first answer, or than `below`, was left out.
 */
export async function answersBelow(
  question: Question,
  check: Check,
  below: number,
  most: number,
): Promise<{ answers: number[][]; isComplete: boolean }> {
  const answers: number[][] = [];
  if (contradictsItself(question)) return { answers, isComplete: true };
  const forced = forcedGroups(question);
  const candidates = costOf(question, forced) < below ? [forced] : [];
  for (const subset of subsetsByCost(allowedGroups(question), (group) => question.groups[group].cost)) {
    const groups = ascending([...forced, ...subset]);
    if (costOf(question, groups) >= below) break;
    if (candidates.push(groups) > most) return { answers, isComplete: false };
  }
  const clock = new Clock(question.deadline, question.signal);
  const tryAll = async (): Promise<boolean> => {
    for (const groups of candidates) {
      if (answers.some((answer) => answer.every((group) => groups.includes(group)))) continue;
      await clock.tick();
      if (await check(changesOf(question, groups))) answers.push(groups);
      if (answers.length === (question.alternatives ?? 1)) break;
    }
    return true;
  };
  return { answers, isComplete: (await unlessOutOfTime(tryAll())) ?? answers.length > 0 };
}
