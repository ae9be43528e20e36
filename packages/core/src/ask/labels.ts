import { InputError } from "@backout/datalog/model";
import { Pattern } from "@backout/evaluator/internal";
import { formatTuple } from "@backout/facts";
import type { AskOptions, Change } from "../options.js";

export type Labeller = (change: Change) => string | undefined;

/** Doop names a method `<class: type name(types)>`, and a field `<class: type name>`. */
const METHOD = /<([^\s<>]+): \S+ [^\s(]+\([^()]*\)>/.source;
/** An instruction, a variable or an allocation is named by its method, a slash, and more. */
const INSIDE_METHOD = new RegExp(`^${METHOD}(?=/)`);
const METHOD_ITSELF = new RegExp(`^${METHOD}$`);
const FIELD = /^<([^\s<>]+): \S+ [^\s(]+>$/;

/** `tick` is as `Watch.tick`. */
export function labellerOf(groupBy: AskOptions["groupBy"], tick: (work: number) => unknown = () => {}): Labeller {
  if (groupBy === undefined || typeof groupBy === "function") return groupBy ?? (() => undefined);
  if (groupBy === "java-method") return (change) => firstMatch(change, [INSIDE_METHOD, METHOD_ITSELF])?.[0];
  if (groupBy === "java-class") return (change) => firstMatch(change, [INSIDE_METHOD, METHOD_ITSELF, FIELD])?.[1];
  const pattern = new Pattern(compile(groupBy), tick);
  return (change) => {
    for (const text of textsOf(change)) {
      const match = pattern.find(text);
      if (match?.whole) return match.label ?? match.whole;
    }
    return undefined;
  };
}

function compile(pattern: string | RegExp): RegExp {
  if (typeof pattern !== "string") return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ""));
  try {
    return new RegExp(pattern);
  } catch (error) {
    throw new InputError({
      message: `cannot group by ${pattern}: ${error instanceof Error ? error.message : error}`,
      mend: "Give java-method, java-class or a JavaScript regular expression.",
    });
  }
}

/** Each pattern is tried on all the values before the next. */
function firstMatch(change: Change, patterns: readonly RegExp[]): RegExpExecArray | undefined {
  const texts = textsOf(change);
  for (const pattern of patterns) {
    for (const text of texts) {
      const match = pattern.exec(text);
      if (match) return match;
    }
  }
  return undefined;
}

function textsOf(change: Change): string[] {
  const values = "values" in change ? change.values : [];
  return values.map((value) => (typeof value === "string" ? value : formatTuple("", [value]).slice(1, -1)));
}
