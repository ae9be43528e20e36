import type { Outcome } from "@backout/repair";
import { costOf } from "@backout/repair/internal";
import type { Finding, Obstacle } from "../finding.js";
import type { Inquiry } from "../inquiry.js";
import { solve } from "../solve.js";
import { proofSource } from "./proof-source.js";

export async function byPaper(inquiry: Inquiry): Promise<Finding | Obstacle> {
  const outcome = await solveByPaper(inquiry);
  if (outcome.status !== "unknown" || outcome.reason === "time") return { method: "paper", outcome };
  const reason = "has no proof tree that leads to an answer here";
  inquiry.notes.push(`The paper's method ${reason}, so the exact method was used.`);
  return { kind: "stuck", reason: `the paper's method ${reason}` };
}

/**
 * Where the slice is too large, half of the update can be ruinous to try as well. The paper's method reads only what the
 * two states differ in, and delta debugging then shrinks its answer.
 */
export async function byShrunkPaper(inquiry: Inquiry, obstacle: Obstacle | undefined): Promise<Finding | undefined> {
  const { question, check } = inquiry;
  const found = await solveByPaper(inquiry);
  if (!("answers" in found)) return undefined;
  inquiry.notes.push(`The paper's method was used, because ${obstacle?.reason}.`);
  const answers: (readonly number[])[] = [];
  let { tests } = found;
  for (const answer of found.answers) {
    const chosen = new Set(answer);
    const excluded = [...question.groups.keys()].filter((group) => !chosen.has(group));
    const shrunk = await solve("ddmin", { ...question, excluded, alternatives: 1 }, check);
    answers.push("answers" in shrunk ? shrunk.answers[0] : answer);
    tests += shrunk.tests;
  }
  answers.sort((a, b) => costOf(question, a) - costOf(question, b));
  return { method: "paper", outcome: { ...found, answers, tests } };
}

function solveByPaper(inquiry: Inquiry): Promise<Outcome> {
  const { subject, slices, start, demands, question } = inquiry;
  inquiry.watch();
  return solve("paper", question, proofSource(subject, slices, start, demands));
}
