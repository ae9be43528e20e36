import { costOf, forcedGroups } from "@backout/repair/internal";
import type { Finding, Obstacle } from "../finding.js";
import { improved, shrunkWithin } from "../improve.js";
import { type Inquiry, isTimeUp } from "../inquiry.js";
import { suspects } from "../suspects.js";

/** Delta debugging among the groups that proofs point to, and among more only if those are no answer. */
export async function amongSuspects(inquiry: Inquiry, obstacle: Obstacle | undefined): Promise<Finding | undefined> {
  const { question, notes } = inquiry;
  if (question.alternatives !== 1) return undefined;
  inquiry.watch();
  try {
    for await (const groups of suspects(inquiry)) {
      const found = await shrunkWithin(inquiry, groups);
      if (found === undefined) continue;
      notes.push(`Delta debugging was used, because ${obstacle?.reason}.`);
      const answers = [await improved(inquiry, found)];
      const lowerBound = costOf(question, forcedGroups(question));
      return { method: "ddmin", outcome: { status: "verified", answers, lowerBound, tests: 0 } };
    }
  } catch (error) {
    if (!isTimeUp(error)) throw error;
  }
  return undefined;
}
