import { counted } from "../output/wording.js";
import { isFound, type Verdict } from "./verdict.js";

/** Adds the note that says what a patch, or an answer in the source, was checked with. Every format shows the notes. */
export function withChecks(verdict: Verdict): Verdict {
  if (verdict.answer === undefined || !isFound(verdict.answer)) return verdict;
  const { answer, patch, reading, extractions } = verdict;
  const { verification } = answer;
  const isIdle = answer.faults.count === 0 && answer.cost === 0;
  if (isIdle || (patch ?? reading ?? verification) === undefined) return verdict;
  const analysis = extractions ? "the extractor and the analysis" : "the analysis";
  const note = verification
    ? `Checked with ${analysis}, and with \`${verification.command}\` (${counted(verification.count, "run")})${verification.failsAfter ? ", which the state after fails" : ""}.`
    : `Checked with ${analysis} alone. It was not built or tested${extractions ? ", unless the extractor does that" : ""}: --verify COMMAND does.`;
  return { ...verdict, answer: { ...answer, notes: [...answer.notes, note] } };
}
