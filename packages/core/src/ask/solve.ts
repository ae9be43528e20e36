import { answerMessage, headwayMessage, type Outcome, type PosedQuestion, questionMessage } from "@backout/protocol";
import { answerQuestion, type Check, exchangeWith, type ProofSource, type Question } from "@backout/repair";

/** Hands a question to `repair`, with the `slice` message that the exact method needs, and serves its trials. */
export async function solve(
  method: PosedQuestion["method"],
  { verb, groups, excluded, forced, alternatives, deadline, signal, checkLimits, onProgress }: Question,
  engine: Check | ProofSource,
  slice?: Uint8Array,
): Promise<Outcome> {
  const question = questionMessage.encode({
    method,
    verb,
    groups: groups.map(({ changes, cost }) => ({ changes, cost })),
    excluded,
    forced,
    alternatives: alternatives && Math.min(alternatives, 2 ** 31 - 1),
    seconds: deadline === undefined ? undefined : Math.max(0, deadline - performance.now()) / 1000,
  });
  const onHeadway = onProgress && ((message: Uint8Array) => onProgress(headwayMessage.decode(message)));
  const hooks = { exchange: exchangeWith(engine), signal, checkLimits, onHeadway };
  return answerMessage.decode(await answerQuestion({ question, slice }, hooks));
}
