import { relative } from "node:path";
import { InputError } from "@backout/core";
import { type Ends, userPath } from "../repository/ends.js";
import { type Grouping, pathsOf, placeOf, type SourceGroup } from "./grouping.js";

/** The groups that no answer has, and those that every answer has. */
export function choicesOf(
  ends: Ends,
  grouping: Grouping,
  keep: readonly string[] = [],
  drop: readonly string[] = [],
): { excluded: number[]; forced: number[] } {
  const [kept, dropped] = [keep, drop].map((texts) => new Set(texts.flatMap((it) => selectGroups(ends, grouping, it))));
  const both = [...dropped].find((group) => kept.has(group));
  if (both === undefined) return { excluded: [...kept], forced: [...dropped] };
  throw new InputError({
    message: `${grouping.groups[both].label} is to be both kept and dropped`,
    mend: "Ask for one of the two.",
  });
}

/** The groups that a user's text names: a label, a file, a folder, `FILE:LINE`, or the start of a commit's id. */
function selectGroups(ends: Ends, { groups, unit }: Grouping, text: string): number[] {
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
  const named = [...groups.keys()].filter((at) => isNamed(groups[at]));
  if (named.length > 0) return named;
  throw new InputError({
    message: `the change has no ${unit} ${text}`,
    mend: "With --extract, name a changed file, a folder, FILE:LINE, or under --by commit a commit's id.",
  });
}
