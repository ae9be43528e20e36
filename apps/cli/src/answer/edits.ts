import type { Change, RuleChange } from "@backout/core";

/** One change as it is shown: by itself, or the removal and the insertion of an edited clause. */
export type Entry = readonly [Change] | readonly [old: RuleChange, current: RuleChange];

/** In the order of `changes`, where removals come first. An edit stands in the place of its removal. */
export function entriesOf(changes: readonly Change[]): Entry[] {
  const entries: Entry[] = [];
  const removals = new Map<string | undefined, { old: RuleChange; at: number }[]>();
  for (const change of changes) {
    if (!("rule" in change)) entries.push([change]);
    else if (change.op === "remove") {
      const removal = { old: change, at: entries.push([change]) - 1 };
      if (!removals.get(change.rule)?.push(removal)) removals.set(change.rule, [removal]);
    } else {
      const removal = removals.get(change.replaces)?.shift();
      entries[removal?.at ?? entries.length] = removal ? [removal.old, change] : [change];
    }
  }
  return entries;
}
