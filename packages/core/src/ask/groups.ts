import { InputError } from "@backout/datalog/model";
import { type Group, indexGroups } from "@backout/repair";
import type { Answer, Choices as ListedChoices } from "../answer.js";
import type { AskOptions, Change } from "../options.js";
import { textOf } from "../source-text.js";
import { formatChange, type Subject, tiesOf } from "../subject.js";
import { checkCost, parseGroups } from "./groups-file.js";
import { labellerOf } from "./labels.js";
import { Selector } from "./select.js";

export interface LabelledGroup extends Group {
  readonly label: string | undefined;
  /** Changes that are groups of their own, and that have no effect once this one is flipped. An answer lists them with it. */
  readonly followers: readonly number[];
}

/** What a search may choose from. */
export interface Choices {
  readonly groups: readonly LabelledGroup[];
  readonly excluded: readonly number[];
  readonly forced: readonly number[];
}

export function choicesOf(subject: Subject, verb: Answer["verb"], options: AskOptions): Choices {
  const selector = new Selector(subject);
  const groups = groupsOf(subject, verb, selector, options);
  const groupOf = indexGroups({ groups });

  const touchedBy = (named: string | Change): number[] => {
    const labelled = groups.findIndex(({ label }) => label === named);
    const changes = labelled >= 0 ? groups[labelled].changes : selector.select(named);
    if (changes.length > 0) return changes.map(groupOf);
    throw new InputError({
      message: `the update has no change ${typeof named === "string" ? named : formatChange(named)}`,
      mend: "Name a change as it stands in the update, a rule that changed, or the label of a group.",
    });
  };
  const [excluded, forced] = [options.keep, options.drop].map((list = []) => new Set(list.flatMap(touchedBy)));
  for (const [group, { followers }] of groups.entries())
    if (followers.some((change) => excluded.has(groupOf(change)))) excluded.add(group);
  for (const group of forced) {
    if (!excluded.has(group)) continue;
    const { label, changes } = groups[group];
    throw new InputError({
      message: `${label === undefined ? formatChange(subject.changes[changes[0]]) : `the group ${label}`} is to be both kept and dropped`,
      mend: label === undefined ? "Ask for one of the two." : "A group is undone whole: keep it, or drop it.",
    });
  }
  return { groups, excluded: [...excluded], forced: [...forced] };
}

/** The same with the changes themselves, and with the labels that an answer has. */
export function listChoices(subject: Subject, verb: Answer["verb"], options: AskOptions): ListedChoices {
  const { groups, excluded, forced } = choicesOf(subject, verb, options);
  const changesAt = (indexes: readonly number[]): Change[] => indexes.map((at) => subject.changes[at]);
  const listed = groups.map(({ label, cost, changes, followers }) => ({
    label: label ?? formatChange(subject.changes[changes[0]]),
    cost,
    changes: changesAt(changes),
    followers: changesAt(followers),
  }));
  return { groups: listed, excluded, forced };
}

function groupsOf(subject: Subject, verb: Answer["verb"], selector: Selector, options: AskOptions): LabelledGroup[] {
  const { encoding, onWarning } = subject.options;
  const labelOf = labellerOf(options.groupBy);
  const source =
    options.groups === undefined ? undefined : textOf(options.groups, subject.engine.store, encoding, "groups");
  const file = source && parseGroups(source.text, source.file, selector);
  const costs = new Map([...(file?.costs ?? []), ...Object.entries(options.costs ?? {})]);
  for (const [label, cost] of costs) checkCost(cost, label);

  const groups = new Map<string | number, LabelledGroup & { changes: number[] }>();
  const tied = new Map<number, string>();
  const following = new Map<string, number[]>();
  // The facts of an input with a new signature have labels of all kinds, and must not pull those groups into one.
  const givenLabel = (at: number): string | undefined =>
    file?.labels.get(at) ?? ("rule" in subject.changes[at] ? labelOf(subject.changes[at]) : undefined);
  for (const tie of tiesOf(subject)) {
    const label = tie.changes.map(givenLabel).find((given) => given !== undefined) ?? tie.label;
    // Flipping a clause alone must take it out of the program: one that comes in needs its declarations.
    const leaving = verb === "rollback" ? "insert" : "remove";
    const single = new Set(
      tie.followers.filter((at) => subject.changes[at].op === leaving && givenLabel(at) === undefined),
    );
    for (const at of tie.changes) if (!single.has(at)) tied.set(at, label);
    following.set(label, [...(following.get(label) ?? []), ...single]);
  }
  let last: (LabelledGroup & { changes: number[] }) | undefined;
  for (const [at, change] of subject.changes.entries()) {
    const label = tied.get(at) ?? file?.labels.get(at) ?? labelOf(change);
    // Neighbours mostly share their label, and comparing two is sooner than hashing one.
    if (label !== undefined && label === last?.label) {
      last.changes.push(at);
      continue;
    }
    const group = groups.get(label ?? at) ?? {
      label,
      cost: (label === undefined ? undefined : costs.get(label)) ?? 1,
      changes: [],
      followers: (label === undefined ? undefined : following.get(label)) ?? [],
    };
    group.changes.push(at);
    groups.set(label ?? at, group);
    last = group;
  }

  for (const warning of file?.warnings ?? []) onWarning?.(warning);
  // A label that only tied changes have gives way to the tie's.
  const absorbed = new Map(
    Array.from(tied, ([at, label]) => [file?.labels.get(at) ?? labelOf(subject.changes[at]), label]),
  );
  for (const label of [...costs.keys()].filter((it) => !groups.has(it))) {
    if (!absorbed.has(label))
      onWarning?.({ message: `no change has the label ${label}, so its cost is not used`, mend: "Check the label." });
    else if (file?.costs.has(label)) {
      const message = `the changes of ${label} cannot stand apart from ${absorbed.get(label)}, so its cost is not used`;
      onWarning?.({ message, mend: "Give the cost to that label." });
    }
  }
  const isUnlabelled = (change: Change, at: number): boolean => (file?.labels.get(at) ?? labelOf(change)) === undefined;
  if (options.groupBy !== undefined && groups.size > 0 && subject.changes.every(isUnlabelled)) {
    onWarning?.({
      message: "the grouping labels no change, so each is a group of its own",
      mend: "Check the pattern against the changes' values.",
    });
  }
  return [...groups.values()];
}
