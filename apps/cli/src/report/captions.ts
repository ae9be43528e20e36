import { counted, figure } from "../output/wording.js";
import { printable, withoutMiddle } from "../terminal.js";
import type { Item } from "./graph.js";
import { partsOf, shortened, withShortSymbols } from "./shorten.js";

/** What a box says: a small line that tells what it is, a heading, and lines of detail. */
export interface Caption {
  readonly tag: string;
  readonly heading: string;
  readonly lines: readonly string[];
}

const COLUMNS = 40;
const MOST_LINES = 4;
const MOST_VALUES = 3;
const LONGEST_NAME = 24;
const MARKS = { inserted: "+ ", removed: "− ", none: "" } as const;

export function markedText({ effect, text }: Item): string {
  return MARKS[effect] + text;
}

export function captionOf(items: readonly Item[]): Caption {
  const { tag, heading, lines } = items.length === 1 ? single(items[0]) : folded(items);
  const fit = (text: string): string => withoutMiddle(printable(text), COLUMNS);
  const shown =
    lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), `… ${lines.length - MOST_LINES + 1} more`] : lines;
  return { tag: fit(tag), heading: fit(heading), lines: shown.map(fit) };
}

function single(item: Item): Caption {
  const { role, kind, effect, text, rule, note } = item;
  const what =
    role === "change"
      ? `${effect} ${kind === "rule" ? "rule" : "fact"}`
      : role === "fault"
        ? effect === "removed"
          ? "missing"
          : "unwanted"
        : "";
  const tag = joined(what, rule?.place ?? "");
  const notes = note === undefined ? [] : [note];
  if (markedText(item).length <= COLUMNS) return { tag, heading: markedText(item), lines: notes };
  if (kind !== "tuple") {
    const [heading, ...rest] = wrapped(withShortSymbols(markedText(item), COLUMNS / 2));
    return { tag, heading, lines: [...notes, ...rest] };
  }
  const { relation, values } = partsOf(text);
  // Of too many values, the longest tell the most.
  const kept = new Set([...values.keys()].sort((a, b) => values[b].length - values[a].length).slice(0, MOST_VALUES));
  const lines = values.filter((_, column) => kept.has(column)).map((value) => shortened(value, COLUMNS));
  const part = lines.length < values.length ? `${lines.length} of ${values.length} values` : "";
  return { tag: joined(tag, part), heading: MARKS[effect] + briefName(relation), lines };
}

function folded(items: readonly Item[]): Caption {
  const [{ role, group, effect }] = items;
  const counts = new Map<string, number>();
  for (const item of items) {
    const name = MARKS[item.effect] + briefName(item.family);
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const lines = [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([name, count]) => (count === 1 ? name : `${name} × ${figure(count)}`));
  const isUniform = items.every((item) => item.effect === effect);
  const noun =
    role !== "fault" ? role : !isUniform ? "fault" : effect === "removed" ? "missing tuple" : "unwanted tuple";
  const tag = `${counted(items.length, noun)}, folded`;
  if (group !== undefined && items.every((item) => item.group === group))
    return { tag, heading: shortened(group, COLUMNS), lines };
  return { tag, heading: lines[0], lines: lines.slice(1) };
}

function joined(...parts: string[]): string {
  return parts.filter((part) => part !== "").join(" · ");
}

/** A long name loses the components that qualify it. */
function briefName(relation: string): string {
  return relation.length > LONGEST_NAME ? relation.slice(relation.lastIndexOf(".") + 1) : relation;
}

function wrapped(text: string): string[] {
  return (text.match(new RegExp(`.{1,${COLUMNS}}(?: |$)|.{1,${COLUMNS}}`, "gsu")) ?? []).map((line) => line.trimEnd());
}
