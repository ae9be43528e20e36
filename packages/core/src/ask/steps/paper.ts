import type { Outcome, ProofSource } from "@backout/repair";
import { costOf } from "@backout/repair/internal";
import type { Finding, Obstacle } from "../finding.js";
import { improved, shrunk } from "../improve.js";
import type { Inquiry } from "../inquiry.js";
import { solve } from "../solve.js";
import { proofSource } from "./proof-source.js";

/** Where derivations mislead, each round may only uncover the next. It then gets so many, and this share of the time. */
const MOST_MISLED_ROUNDS = 8;
const MISLED_SHARE = 0.5;

export async function byPaper(inquiry: Inquiry): Promise<Finding | Obstacle> {
  const outcome = await solveWithin(inquiry, false);
  if (outcome.status !== "unknown" || outcome.reason === "time") return { method: "paper", outcome };
  const reason = "has no proof tree that leads to an answer here";
  inquiry.notes.push(`The paper's method ${reason}, so the exact method was used.`);
  return { kind: "stuck", reason: `the paper's method ${reason}` };
}

/**
 * Without a slice, half of the update can be ruinous to try as well. The paper's method reads only what the two states
 * differ in, and delta debugging then shrinks its answer.
 */
export async function byShrunkPaper(inquiry: Inquiry, obstacle: Obstacle | undefined): Promise<Finding | undefined> {
  const { question } = inquiry;
  const isMisled = obstacle?.kind === "opaque" || inquiry.ordered.some(({ isReached }) => isReached);
  const found = await solveWithin(inquiry, isMisled);
  if (!("answers" in found)) {
    inquiry.spentTests += found.tests;
    return undefined;
  }
  const confirmed = await inquiry.confirmed(found.answers);
  if (confirmed.length === 0) return undefined;
  inquiry.notes.push(`The paper's method was used, because ${obstacle?.reason}.`);
  const answers: (readonly number[])[] = [];
  inquiry.watch();
  for (const answer of confirmed) {
    const least = await shrunk(inquiry, answer);
    answers.push(question.alternatives === 1 ? await improved(inquiry, least) : least);
  }
  answers.sort((a, b) => costOf(question, a) - costOf(question, b));
  return { method: "paper", outcome: { ...found, answers } };
}

/** The method is stuck once it has had its rounds, or meets a part of the update that does not end. */
function solveWithin(inquiry: Inquiry, isMisled: boolean): Promise<Outcome> {
  const { question } = inquiry;
  const source = proofSource(inquiry);
  const stuck = { unwanted: [], missing: [], stuck: 1 };
  let rounds = isMisled ? MOST_MISLED_ROUNDS * (question.alternatives ?? 1) : Number.POSITIVE_INFINITY;
  const moveTo: ProofSource["moveTo"] = async (flipped) => {
    if (rounds-- <= 0) return stuck;
    return inquiry
      .onProbation(() => source.moveTo(flipped))
      .catch((error: unknown) => {
        inquiry.giveUp(error);
        return stuck;
      });
  };
  const now = performance.now();
  const deadline = question.deadline && now + (isMisled ? MISLED_SHARE : 1) * (question.deadline - now);
  inquiry.watch();
  return solve("paper", { ...question, deadline }, { ...source, moveTo });
}
