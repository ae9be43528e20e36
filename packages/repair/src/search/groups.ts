import type { Choices } from "@backout/protocol";

export function ascending(numbers: Iterable<number>): number[] {
  return [...numbers].sort((a, b) => a - b);
}

export function forcedGroups(question: Choices): number[] {
  return ascending(new Set(question.forced));
}

/** Those that are neither forced nor excluded. */
export function allowedGroups({ groups, forced = [], excluded = [] }: Choices): number[] {
  return without([...groups.keys()], [...forced, ...excluded]);
}

export function changesOf(question: Choices, groups: Iterable<number>): number[] {
  return ascending([...groups].flatMap((group) => question.groups[group].changes));
}

export function costOf(question: Pick<Choices, "groups">, groups: readonly number[]): number {
  return groups.reduce((sum, group) => sum + question.groups[group].cost, 0);
}

/** Gives the group of a change. */
export function indexGroups(question: Pick<Choices, "groups">): (change: number) => number {
  const last = question.groups.reduce((most, { changes }) => changes.reduce((a, b) => Math.max(a, b), most), -1);
  const groupOf = new Int32Array(last + 1).fill(-1);
  question.groups.forEach(({ changes }, group) => {
    for (const change of changes) groupOf[change] = group;
  });
  return (change) => {
    if ((groupOf[change] ?? -1) < 0) throw new RangeError(`change ${change} is in no group`);
    return groupOf[change];
  };
}

export function without(groups: readonly number[], dropped: Iterable<number>): number[] {
  const gone = new Set(dropped);
  return groups.filter((group) => !gone.has(group));
}
