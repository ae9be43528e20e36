import { answerMessage, deadlineIn, headwayMessage, ProtocolError, questionMessage } from "@backout/protocol";
import { exactBy, paperBy, type SolverFor, solveDdmin } from "../methods.js";
import type { Question } from "../question.js";
import { type Exchange, engineBehind } from "./exchange.js";
import { repairClient, serveRepair } from "./service.js";

export interface SearchMessages {
  readonly question: Uint8Array;
  /** For the exact method. */
  readonly slice?: Uint8Array;
}

export interface SearchHooks extends Pick<Question, "signal" | "checkLimits"> {
  readonly exchange: Exchange;
  /** Takes `headway` messages. */
  readonly onHeadway?: (message: Uint8Array) => void;
}

/** Answers a `question` message with an `answer` message, and asks for its trials by `exchange`. The solver runs as in `serveRepair`. */
export async function answerQuestion(messages: SearchMessages, hooks: SearchHooks): Promise<Uint8Array> {
  const { exchange, onHeadway, signal, checkLimits } = hooks;
  const { method, seconds, ...choices } = questionMessage.decode(messages.question);
  const onProgress: Question["onProgress"] = onHeadway && ((headway) => onHeadway(headwayMessage.encode(headway)));
  const question = { ...choices, deadline: deadlineIn(seconds), signal, checkLimits, onProgress };
  const { check, source } = engineBehind(exchange);
  const solverFor: SolverFor = (oversight) => repairClient(serveRepair(oversight));
  if (method === "ddmin") return answerMessage.encode(await solveDdmin(question, check));
  if (method === "paper") return answerMessage.encode(await paperBy(solverFor, question, source));
  if (!messages.slice) throw new ProtocolError('the exact method needs a "slice" message beside the question');
  return answerMessage.encode(await exactBy(solverFor, question, messages.slice, check));
}
