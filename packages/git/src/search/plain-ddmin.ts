import { LimitError } from "@backout/core";
import { type Question, solveDdmin } from "@backout/repair";
import type { Inquiry } from "./inquiry.js";
import { passes } from "./trials.js";

/** Past this, there is no estimate. */
const MOST_ESTIMATED = 10_000;

/** Zeller's delta debugging over the parts, which knows nothing of facts. Its result is the best of the trials. */
export async function runDdmin(inquiry: Inquiry): Promise<void> {
  let limit: unknown;
  await solveDdmin(questionOf(inquiry), (parts) =>
    inquiry.trials.passes(parts).catch((error: unknown) => {
      limit = error;
      throw error;
    }),
  );
  // It settles for its best set at a deadline, and does not tell.
  if (limit !== undefined) throw limit;
}

/** How many extractions that would take, both ends included, if a mix that was not tried passed just when it had the answer. */
export async function estimateDdmin(inquiry: Inquiry, answer: readonly number[]): Promise<number | undefined> {
  const needed = new Set(answer);
  let count = 0;
  await solveDdmin(questionOf(inquiry), async (parts) => {
    if (++count >= MOST_ESTIMATED) throw new LimitError("time", "the estimate is large enough");
    const known = inquiry.trials.known(parts);
    return known ? passes(known) : parts.filter((part) => needed.has(part)).length === needed.size;
  });
  return count < MOST_ESTIMATED ? Math.max(2, count) : undefined;
}

function questionOf({ division, question: { verb, excluded, forced } }: Inquiry): Question {
  const groups = division.parts.map((_, at) => ({ cost: 1, changes: [at] }));
  return { verb, groups, excluded: [...excluded], forced };
}
