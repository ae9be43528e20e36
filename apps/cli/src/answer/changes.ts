/** All that depends on the kind of a change: a fact, a rule, or under `--extract` a line, a hunk, a file or a commit. */
import { type Change, formatChange, type Group, type Place, type RuleChange } from "@backout/core";
import type { Commit, FoundChange, SourceChange } from "@backout/git";
import { counted, figure } from "../output/wording.js";
import { placeText } from "./positions.js";

const MOST_LINES = 6;
const MOST_REPEATS = 100;
const MOST_COMMITS = 3;

export type AnyChange = FoundChange;

/** One change as it is counted: by itself, or the removal and the insertion of an edited clause. */
export type Entry<Own = AnyChange> = readonly [Own] | readonly [old: RuleChange, current: RuleChange];

/** What is shown of a group. */
export interface Outline {
  /** Undefined for a lone change, which is its own heading. */
  readonly heading?: string;
  /** How many changes a heading stands for, and their cost. */
  readonly size?: string;
  /** Its rules and facts. */
  readonly entries: readonly Entry<Change>[];
  /** The first lines of its diff, or for more than a hunk, where its hunks are. */
  readonly excerpt: readonly string[];
  /** Who has brought it, and when. */
  readonly credits: readonly string[];
}

/** Lines of the user's files that a change stands for. */
export interface Site {
  /** Tells it from the others, and stays the same when lines move. */
  readonly subject: string;
  /** What a sentence calls it. */
  readonly name: string;
  /** Where a fact that no file has is shown, there is only its relation. */
  readonly places?: readonly Place[];
  readonly relation?: string;
  /** Whether the places are in the state before. */
  readonly isGone?: boolean;
  readonly commits: readonly Commit[];
}

/** In the order of `changes`, where removals come first. An edit stands in the place of its removal. */
export function entriesOf<Own extends AnyChange>(changes: readonly Own[]): Entry<Own>[] {
  const entries: Entry<Own>[] = [];
  const removals = new Map<string | undefined, { old: RuleChange; at: number }[]>();
  for (const own of changes) {
    const change: AnyChange = own;
    if (!("rule" in change)) entries.push([own]);
    else if (change.op === "remove") {
      const removal = { old: change, at: entries.push([own]) - 1 };
      if (!removals.get(change.rule)?.push(removal)) removals.set(change.rule, [removal]);
    } else {
      const removal = removals.get(change.replaces)?.shift();
      entries[removal?.at ?? entries.length] = removal ? [removal.old, change] : [own];
    }
  }
  return entries;
}

/** A change without a label is a group of its own, under its own text. */
export function isLabelled({ label, changes }: Group<AnyChange>): boolean {
  return changes.length > 1 || "hunks" in changes[0] || label !== formatChange(changes[0]);
}

export function outlineOf(group: Group<AnyChange>): Outline {
  const { label, cost, changes } = group;
  const entries = entriesOf(changes.filter((change) => "op" in change));
  const excerpt = changes.flatMap((change) => ("hunks" in change ? excerptOf(change) : []));
  const credits = creditsOf(commitsOf(changes), label);
  if (!isLabelled(group)) return { entries, excerpt, credits };
  const size = `${counted(entries.length, "change")}${cost === 1 ? "" : `, cost ${figure(cost)}`}`;
  return { heading: label, size: entries.length > 0 ? size : undefined, entries, excerpt, credits };
}

/** `label` is that of their group, which may name the commit already. */
export function creditsOf(commits: readonly Commit[], label: string): string[] {
  const lines = commits.slice(0, MOST_COMMITS).map(({ id, author, date, subject }) => {
    const [short, byline] = [id.slice(0, 10), `by ${author} on ${date.slice(0, 10)}`];
    return label.startsWith(short) ? byline : `from ${short} ${byline}: ${subject}`;
  });
  return commits.length > lines.length
    ? [...lines, `… and ${counted(commits.length - lines.length, "more commit")}`]
    : lines;
}

export function commitsJson(commits: readonly Commit[] | undefined): object[] | undefined {
  return commits?.length
    ? commits.map(({ id, author, date, subject }) => ({ commit: id, author, date, subject }))
    : undefined;
}

function commitsOf(changes: readonly AnyChange[]): Commit[] {
  const all = changes.flatMap((change) =>
    ("hunks" in change ? change.hunks : [change]).flatMap((it) => it.commits ?? []),
  );
  return [...new Map(all.map((commit) => [commit.id, commit])).values()];
}

export function changeJson(entry: Entry): object {
  if (entry.length === 2) {
    const [old, current] = entry.map(({ rule, position }) => ({ rule, position }));
    return { op: "replace", ...current, replaces: old, commits: commitsJson(commitsOf(entry.toReversed())) };
  }
  const [change] = entry;
  if ("hunks" in change) {
    const hunks = change.hunks.map(({ op, position, removed, added, commits }) => ({
      op,
      position,
      removed,
      added,
      commits: commitsJson(commits),
    }));
    return { label: change.label, commit: change.commit, position: hunks[0]?.position, hunks };
  }
  const { op, position, repeats, commits } = change;
  const own = "rule" in change ? { op, rule: change.rule } : { op, relation: change.relation, values: change.values };
  return { ...own, position, repeats, commits: commitsJson(commits) };
}

/** `fit` makes the user's text fit to show. A file or a commit has a site for each hunk, so that a pull request shows all its lines. */
export function sitesOf(group: Group<AnyChange>, isGrouped: boolean, fit: (text: string) => string): Site[] {
  return entriesOf(group.changes).flatMap((entry, _, { length }): Site[] => {
    const change = entry[1] ?? entry[0];
    if ("hunks" in change) {
      return change.hunks.map(({ op, position, removed, added, commits = [] }) => ({
        subject: JSON.stringify([op, position.file, removed, added]),
        name: `the ${change.unit} ${fit(change.label)}`,
        places: [position],
        commits,
      }));
    }
    const halves = (entry.length === 2 ? entry : [change]).map(formatChange);
    const isLoneEdit = entry.length === 2 && length === 1 && !isGrouped;
    const label = isLabelled(group) && !isLoneEdit ? `, of the group ${fit(group.label)}` : "";
    const name = entry.length === 2 ? [`this edit${label}:`, ...halves.map(fit)].join("\n") : fit(halves[0]) + label;
    const { op, position, repeats = [] } = change;
    const places = position && [position, ...repeats.slice(0, MOST_REPEATS)];
    const relation = "relation" in change ? change.relation : undefined;
    return [
      {
        subject: halves.join("\n"),
        name,
        places,
        relation,
        isGone: op === "remove",
        commits: commitsOf(entry.toReversed()),
      },
    ];
  });
}

function excerptOf({ unit, hunks }: SourceChange): string[] {
  const signed = (sign: string, lines: readonly string[]): string[] =>
    lines.map((line) => sign + line.replaceAll("\t", "  "));
  const isDiff = unit === "hunk" || unit === "line";
  const lines = isDiff
    ? hunks.flatMap(({ removed, added }) => [...signed("-", removed), ...signed("+", added)])
    : hunks.map(({ op, position }) => `${op} ${placeText(position)}`);
  if (lines.length <= MOST_LINES) return lines;
  const rest = counted(lines.length - MOST_LINES + 1, isDiff ? "more line" : "more hunk");
  return [...lines.slice(0, MOST_LINES - 1), `… and ${rest}`];
}
