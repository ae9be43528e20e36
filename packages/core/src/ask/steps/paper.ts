import { byPaper, type ProofSource } from "@backout/repair";
import type { Inquiry } from "../inquiry.js";
import { shrink } from "./shrink.js";
import { DONE, type Obstacle, type Step } from "./step.js";
import { improve } from "./suspects.js";

/** Where derivations mislead, each round may only uncover the next. It then gets so many, and this share of the time. */
const MOST_MISLED_ROUNDS = 8;
const MISLED_SHARE = 0.5;

export async function* byPaperAlone(inquiry: Inquiry): Step {
  const { search, solver, ordered } = inquiry;
  // Derivations alone do not tell how the update acts where it reaches the demands through an ordered stratum.
  if (ordered) return { kind: "opaque", reason: ordered.reason };
  yield* byPaper(search, proofSource(inquiry), solver);
  if (search.answers.length > 0 || inquiry.isLate) return DONE;
  const reason = "has no proof tree that leads to an answer here";
  inquiry.setting.notes.push(`The paper's method ${reason}, so the exact method was used.`);
  return { kind: "stuck", reason: `the paper's method ${reason}` };
}

/**
 * Without a slice, half of the update can be ruinous to try as well. The paper's method reads only what the two states
 * differ in, and delta debugging then shrinks its answer.
 */
export async function* byShrunkPaper(inquiry: Inquiry, { kind, reason }: Partial<Obstacle> & { reason: string }): Step {
  const { search, solver } = inquiry;
  const { alternatives = 1, deadline = Number.POSITIVE_INFINITY } = inquiry.question;
  const isMisled = kind === "opaque" || inquiry.ordered !== undefined;
  const until = performance.now() + MISLED_SHARE * (deadline - performance.now());
  let rounds = MOST_MISLED_ROUNDS * alternatives;
  yield* byPaper(search, proofSource(inquiry), solver, () => !isMisled || (rounds-- > 0 && performance.now() < until));
  if (search.answers.length === 0) return undefined;
  inquiry.setting.notes.push(`The paper's method was used, because ${reason}.`);
  for (const answer of search.answers) yield* shrink(search, answer, true);
  if (alternatives === 1) yield* improve(inquiry);
  return { kind: "unproven", reason };
}

function proofSource(inquiry: Inquiry): ProofSource {
  const { evaluator } = inquiry;
  return {
    async moveTo(flipped) {
      const { failure } = await evaluator.move({ ...inquiry.about, flipped });
      return failure ? { unwanted: [], missing: [], stuck: 1 } : evaluator.mistakes(inquiry.about);
    },
    allProofs: (tuples) => inquiry.proofs(tuples, "current", true),
    oneProof: (tuples) => inquiry.proofs(tuples, "far"),
  };
}
