import { relative } from "node:path";
import { InputError } from "@backout/core";
import { type Ends, userPath } from "../repository/ends.js";
import { type Division, type Part, pathsOf, placeOf } from "./parts.js";

/** The parts that a user's text names: a label, a file, a folder, `FILE:LINE`, or the start of a commit's id. */
export function selectParts(ends: Ends, { parts, unit }: Division, text: string): number[] {
  const [, file = text, line] = /^(.+):(\d+)$/s.exec(text) ?? [];
  const isWithin = (path: string): boolean => !`${relative(text, path)}/`.startsWith("../");
  const isNamed = ({ label, commit, pieces }: Part): boolean =>
    label === text ||
    (text.length >= 4 && commit?.startsWith(text)) ||
    pieces.some((piece) => {
      if (pathsOf(piece).some((path) => isWithin(userPath(ends, path)))) return true;
      const { file: own, line: first = 0, endLine = first } = placeOf(ends, piece);
      return relative(file, own) === "" && first <= Number(line) && Number(line) <= endLine;
    });
  const named = [...parts.keys()].filter((at) => isNamed(parts[at]));
  if (named.length > 0) return named;
  throw new InputError({
    message: `the change has no ${unit} ${text}`,
    mend: "With --extract, name a changed file, a folder, FILE:LINE, or under --by commit a commit's id.",
  });
}
