import { withAlternatives } from "./alternatives.js";
import { Clock, unlessOutOfTime } from "./clock.js";
import { ascending, changesOf, contradictsItself, costOf, forcedGroups } from "./groups.js";
import type { Check, Outcome, Question } from "./question.js";
import { subsetsByCost } from "./subsets.js";

/** Without a deadline, the search of subsets ends here: enough for all subsets of 12 groups. */
const MOST_SUBSETS = 4096;

/** Whether the goals hold with these groups, in ascending order, flipped beside the forced ones. */
type Test = (groups: readonly number[]) => Promise<boolean>;

/** Zeller's delta debugging over groups. Unless the deadline strikes, no single group can be dropped from an answer. */
export async function solveDdmin(question: Question, check: Check): Promise<Outcome> {
  if (contradictsItself(question)) return { status: "impossible", conflict: [], tests: 0 };
  const clock = new Clock(question.deadline, question.signal, question.checkLimits);
  const forced = forcedGroups(question);
  const lowerBound = costOf(question, forced);
  const cache = new Map<string, boolean>();
  let tests = 0;

  const test: Test = async (groups) => {
    const key = runsOf(groups);
    const known = cache.get(key);
    if (known !== undefined) return known;
    await clock.tick();
    tests++;
    const passes = await check(changesOf(question, [...forced, ...groups]));
    cache.set(key, passes);
    question.onProgress?.({ tests, lowerBound });
    return passes;
  };
  const allowed = (excluded: Iterable<number>): number[] => {
    const settled = new Set([...forced, ...excluded]);
    return [...question.groups.keys()].filter((group) => !settled.has(group));
  };
  const runAgain = async (excluded: Iterable<number>): Promise<number[] | undefined> => {
    const groups = allowed(excluded);
    return (await test(groups)) ? ascending([...forced, ...(await minimize(groups, test))]) : undefined;
  };

  const first = await unlessOutOfTime(firstAnswer(question, allowed(question.excluded ?? []), test));
  if (first === "impossible") return { status: "impossible", conflict: [], tests };
  if (first === undefined || first === "stuck")
    return { status: "unknown", reason: first ?? "time", lowerBound, tests };
  return withAlternatives(question, ascending([...forced, ...first]), runAgain, () => tests);
}

async function firstAnswer(
  question: Question,
  groups: readonly number[],
  test: Test,
): Promise<readonly number[] | "impossible" | "stuck"> {
  if (await test([])) return [];
  if (await test(groups)) return minimize(groups, test);
  let left = Number.isFinite(question.deadline) ? Number.POSITIVE_INFINITY : MOST_SUBSETS;
  for (const subset of subsetsByCost(groups, (group) => question.groups[group].cost)) {
    if (left-- === 0) return "stuck";
    if (await test(ascending(subset))) return subset;
  }
  return "impossible";
}

/** `passing` passes and the empty set does not. At the deadline, gives the smallest set that has passed. */
async function minimize(passing: readonly number[], test: Test): Promise<readonly number[]> {
  let current = passing;
  let parts = 2;
  while (current.length > 1) {
    const step = await unlessOutOfTime(reduce(current, parts, test));
    if (!step || (step.groups === current && parts === current.length)) break;
    current = step.groups;
    parts = Math.min(step.parts, current.length);
  }
  return current;
}

/** One step: to a part, else to a part's complement, else to finer parts. */
async function reduce(
  groups: readonly number[],
  parts: number,
  test: Test,
): Promise<{ groups: readonly number[]; parts: number }> {
  const border = (part: number): number => Math.floor((part * groups.length) / parts);
  for (let part = 0; part < parts; part++) {
    const subset = groups.slice(border(part), border(part + 1));
    if (await test(subset)) return { groups: subset, parts: 2 };
  }
  for (let part = 0; part < parts; part++) {
    const complement = groups.toSpliced(border(part), border(part + 1) - border(part));
    if (await test(complement)) return { groups: complement, parts: Math.max(parts - 1, 2) };
  }
  return { groups, parts: 2 * parts };
}

/** The sets tested are few runs of neighbours, so this key stays short where a list of the groups would not. */
function runsOf(groups: readonly number[]): string {
  const borders: number[] = [];
  for (let i = 0; i < groups.length; i++) {
    if (i === 0 || groups[i - 1] !== groups[i] - 1) borders.push(groups[i]);
    if (i + 1 === groups.length || groups[i + 1] !== groups[i] + 1) borders.push(groups[i]);
  }
  return borders.join();
}
