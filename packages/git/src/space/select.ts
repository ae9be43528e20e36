import { relative } from "node:path";
import { InputError } from "@backout/core";
import { type Ends, userPath } from "../repository/ends.js";
import { type Grouping, placeOf, type SourceGroup } from "./grouping.js";
import { pathsOf } from "./pieces.js";

/** The groups that no answer has, and those that every answer has. */
export interface Choices {
  readonly excluded: readonly number[];
  readonly forced: readonly number[];
}

export function choicesOf(
  ends: Ends,
  grouping: Pick<Grouping, "groups" | "unit">,
  keep: readonly string[] = [],
  drop: readonly string[] = [],
): Choices {
  const [kept, dropped] = [keep, drop].map((texts) => new Set(texts.flatMap((it) => selectGroups(ends, grouping, it))));
  const both = [...dropped].find((group) => kept.has(group));
  if (both === undefined) return { excluded: [...kept], forced: [...dropped] };
  throw new InputError({
    message: `${grouping.groups[both].label} is to be both kept and dropped`,
    mend: "Ask for one of the two.",
  });
}

function selectGroups(ends: Ends, { groups, unit }: Pick<Grouping, "groups" | "unit">, text: string): number[] {
  const named = groupsNamed(ends, groups, text);
  if (named.length > 0) return named;
  throw new InputError({
    message: `the change has no ${unit} ${text}`,
    mend: "Name a changed file that is not derived, a folder, FILE:LINE, or under --by commit a commit's id.",
  });
}

/** The groups that a user's text names: a label, a file, a folder, `FILE:LINE`, or the start of a commit's id. */
export function groupsNamed(ends: Ends, groups: readonly SourceGroup[], text: string): number[] {
  const [, file = text, line] = /^(.+):(\d+)$/s.exec(text) ?? [];
  const isWithin = (path: string): boolean => !`${relative(text, path)}/`.startsWith("../");
  const isNamed = ({ label, commit, pieces }: SourceGroup): boolean =>
    label === text ||
    (text.length >= 4 && commit?.startsWith(text)) ||
    pieces.some((piece) => {
      if (pathsOf(piece).some((path) => isWithin(userPath(ends, path)))) return true;
      const { file: own, line: first = 0, endLine = first } = placeOf(ends, piece);
      return relative(file, own) === "" && first <= Number(line) && Number(line) <= endLine;
    });
  return [...groups.keys()].filter((at) => isNamed(groups[at]));
}
