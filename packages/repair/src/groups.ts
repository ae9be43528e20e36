import type { Question } from "./question.js";

export function ascending(numbers: Iterable<number>): number[] {
  return [...numbers].sort((a, b) => a - b);
}

export function forcedGroups(question: Question): number[] {
  return ascending(new Set(question.forced));
}

/** Those that are neither forced nor excluded. */
export function allowedGroups({ groups, forced = [], excluded = [] }: Omit<Question, "verb">): number[] {
  const settled = new Set([...forced, ...excluded]);
  return [...groups.keys()].filter((group) => !settled.has(group));
}

/** Whether some group is both forced and excluded, which leaves no answer whatever the goals are. */
export function contradictsItself(question: Question): boolean {
  const excluded = new Set(question.excluded);
  return forcedGroups(question).some((group) => excluded.has(group));
}

export function changesOf(question: Question, groups: Iterable<number>): number[] {
  return ascending([...groups].flatMap((group) => question.groups[group].changes));
}

export function costOf(question: Pick<Question, "groups">, groups: readonly number[]): number {
  return groups.reduce((sum, group) => sum + question.groups[group].cost, 0);
}

/** Gives the group of a change. */
export function indexGroups(question: Pick<Question, "groups">): (change: number) => number {
  const groupOf: number[] = [];
  question.groups.forEach(({ changes }, group) => {
    for (const change of changes) groupOf[change] = group;
  });
  return (change) => {
    if (groupOf[change] === undefined) throw new RangeError(`change ${change} is in no group`);
    return groupOf[change];
  };
}

/** Cheapest first, and without those that contain another. */
export function rankAnswers(question: Question, answers: readonly (readonly number[])[]): (readonly number[])[] {
  const ranked: (readonly number[])[] = [];
  for (const answer of answers.toSorted((a, b) => costOf(question, a) - costOf(question, b) || a.length - b.length)) {
    const groups = new Set(answer);
    if (!ranked.some((cheaper) => cheaper.every((group) => groups.has(group)))) ranked.push(answer);
  }
  return ranked;
}
