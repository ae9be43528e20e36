import type { Division } from "../parts/parts.js";
import type { Companions } from "./companions.js";
import type { Guide, Question } from "./guide.js";
import type { Trials } from "./trials.js";

/** One question about the parts of a change, as each step of the search sees it. */
export interface Inquiry {
  readonly division: Division;
  readonly question: Question;
  readonly trials: Trials;
  readonly guide: Guide;
  readonly companions: Companions;
  /** The parts that an answer may have or lack. */
  readonly free: readonly number[];
  /** From all the guesses so far. */
  readonly scores: Map<number, number>;
}

/** The likeliest first. Parts that nothing speaks for stay in the order of the diff, where neighbours belong together. */
export function ranked({ scores }: Inquiry, parts: readonly number[]): number[] {
  return parts.toSorted((a, b) => (scores.get(b) ?? 0) - (scores.get(a) ?? 0) || a - b);
}

/** Those of `others` that must go or stay with `moved` for a set to build, as far as its errors tell, or else the `most` nearest. */
export function neededToBuild(
  { companions, question, division }: Inquiry,
  { set, reason }: { readonly set: readonly number[]; readonly reason: string },
  moved: readonly number[],
  others: readonly number[],
  most: number,
): number[] {
  const undone = question.verb === "rollback" ? set : without([...division.parts.keys()], set);
  const blamed = companions.atErrors(undone, others, reason);
  return blamed.length > 0 ? blamed : companions.near(moved, others, reason).slice(0, most);
}

export function without(parts: readonly number[], dropped: readonly number[]): number[] {
  const gone = new Set(dropped);
  return parts.filter((part) => !gone.has(part));
}

/** Every choice of so many items, in the order of the list. */
export function* subsetsOf(items: readonly number[], size: number, from = 0): Generator<number[]> {
  if (size === 0) return yield [];
  for (let at = from; at + size <= items.length; at++)
    for (const rest of subsetsOf(items, size - 1, at + 1)) yield [items[at], ...rest];
}
