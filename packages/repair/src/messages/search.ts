import {
  answerMessage,
  headwayMessage,
  type PosedQuestion,
  ProtocolError,
  questionMessage,
  type Slice,
  sliceMessage,
} from "@backout/protocol";
import { solveDdmin } from "../ddmin.js";
import { solveExact } from "../exact.js";
import { solvePaper } from "../paper.js";
import type { Question } from "../question.js";
import { type Exchange, engineBehind } from "./exchange.js";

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

/** Runs the method that a question names, on this thread, and gives an `answer` message. Its time counts from `start`. */
export async function search(messages: SearchMessages, hooks: SearchHooks, start: number): Promise<Uint8Array> {
  const { exchange, onHeadway, signal, checkLimits } = hooks;
  const posed = questionMessage.decode(messages.question);
  const question: Question = {
    ...posed,
    deadline: posed.seconds === undefined ? undefined : start + 1000 * posed.seconds,
    signal,
    checkLimits,
    onProgress: onHeadway && ((headway) => onHeadway(headwayMessage.encode(headway))),
  };
  const { check, source } = engineBehind(exchange);
  const methods = {
    exact: () => solveExact(question, sliceOf(messages, posed), check),
    paper: () => solvePaper(question, source),
    ddmin: () => solveDdmin(question, check),
  };
  return answerMessage.encode(await methods[posed.method]());
}

function sliceOf({ slice: bytes }: SearchMessages, { groups }: PosedQuestion): Slice {
  if (bytes === undefined) throw new ProtocolError('the exact method needs a "slice" message beside the question');
  const slice = sliceMessage.decode(bytes);
  const known = new Set(groups.flatMap(({ changes }) => changes));
  const stray = slice.graph.inputs.find(({ change }) => !known.has(change));
  if (stray) throw new ProtocolError(`the slice has the change ${stray.change}, which is in no group of the question`);
  return slice;
}
