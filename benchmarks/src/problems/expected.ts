import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Problem } from "@backout/core";
import { InputError } from "@backout/datalog/model";
import type { Checked } from "../measurements.js";
import { countLines, linesOf } from "./lines.js";

type Side = "before" | "after";

/** One side of an `expected.json`. Outputs go by their files' names, without `.csv`. */
interface Expected {
  readonly sizes: Readonly<Record<string, number>>;
  /** Of the lines of `Reachable`, sorted bytewise. */
  readonly reachableSha256?: string;
}

interface Outputs {
  size(name: string): number | undefined;
  lines(name: string): Iterable<string>;
}

/** Throws unless a run on the facts before the update has written what is expected. */
export function checkOutputFiles(expected: string | undefined, folder: string): Checked {
  const pathOf = (name: string): string => join(folder, `${name}.csv`);
  return check(expected, ["before"], () => ({
    size: (name) => (existsSync(pathOf(name)) ? countLines(pathOf(name)) : undefined),
    lines: (name) => (existsSync(pathOf(name)) ? linesOf(pathOf(name)) : []),
  }));
}

/** Throws unless both states are as expected, and so the incremental update too. */
export function checkStates(expected: string | undefined, problem: Problem): Checked {
  return check(expected, ["before", "after"], (side) => {
    const tuplesOf = (name: string): ReturnType<Problem["tuples"]> | undefined => {
      const relation = problem.relations.find((it) => it.isOutput && `.${it.name}`.endsWith(`.${name}`));
      return relation && problem.tuples(relation.name, side);
    };
    return {
      size: (name) => tuplesOf(name)?.count,
      lines: (name) => Array.from(tuplesOf(name) ?? [], (tuple) => tuple.join("\t")),
    };
  });
}

function check(path: string | undefined, sides: readonly Side[], outputsIn: (side: Side) => Outputs): Checked {
  if (path === undefined) return { isChecked: false };
  const expected = JSON.parse(readFileSync(path, "utf8")) as Record<Side, Expected>;
  const mismatches = sides.flatMap((side) => {
    const [{ sizes, reachableSha256 }, outputs] = [expected[side], outputsIn(side)];
    const wrong = Object.entries(sizes).flatMap(([name, size]) => {
      const found = outputs.size(name);
      return found === size ? [] : [`${name} has ${found ?? "no"} rows, not ${size}`];
    });
    if (reachableSha256 !== undefined && digestOf(outputs.lines("Reachable")) !== reachableSha256)
      wrong.push("Reachable has another digest");
    return wrong.map((what) => `${what} ${side} the update`);
  });
  if (mismatches.length === 0) return { isChecked: true };
  throw new InputError({
    message: `MISMATCH with ${path}: ${mismatches.join("; ")}`,
    mend: "Either the analysis is not the one that the file describes, or the result is wrong.",
  });
}

function digestOf(lines: Iterable<string>): string {
  const hash = createHash("sha256");
  for (const line of Array.from(lines, (text) => Buffer.from(text)).sort(Buffer.compare))
    hash.update(line).update("\n");
  return hash.digest("hex");
}
