import { LimitError } from "@backout/datalog/model";
import {
  graphMessage,
  limitMessage,
  nameOf,
  ProtocolError,
  proofRequestMessage,
  resultMessage,
  trialMessage,
} from "@backout/protocol";
import { isFaultless } from "../methods.js";
import type { Check, ProofSource } from "../question.js";

/** Takes a request to the engine, and gives its reply: a `result` for a `trial`, a `graph` for a `proof-request`, or a `limit`. */
export type Exchange = (request: Uint8Array) => Promise<Uint8Array>;

/** The engine as the methods ask it, at the far end of an exchange. */
export function engineBehind(exchange: Exchange): { check: Check; source: ProofSource } {
  const ask = async (request: Uint8Array): Promise<Uint8Array> => {
    const reply = await exchange(request);
    if (nameOf(reply) !== "limit") return reply;
    const { limit, message } = limitMessage.decode(reply);
    throw new LimitError(limit, message);
  };
  return {
    check: async (flipped) => resultMessage.decode(await ask(trialMessage.encode({ flipped }))).passes,
    source: {
      async moveTo(flipped) {
        const { mistakes } = resultMessage.decode(await ask(trialMessage.encode({ flipped, wantsMistakes: true })));
        if (mistakes === undefined)
          throw new ProtocolError(`the paper's method needs a "result" message with mistakes`);
        return mistakes;
      },
      allProofs: async (tuples) =>
        graphMessage.decode(await ask(proofRequestMessage.encode({ proofs: "all", tuples }))),
      oneProof: async (tuples) => graphMessage.decode(await ask(proofRequestMessage.encode({ proofs: "one", tuples }))),
    },
  };
}

/** The other end. */
export function exchangeWith(engine: Check | ProofSource): Exchange {
  const reply = async (request: Uint8Array): Promise<Uint8Array> => {
    if (typeof engine === "function")
      return resultMessage.encode({ passes: await engine(trialMessage.decode(request).flipped) });
    if (nameOf(request) === "trial") {
      const mistakes = await engine.moveTo(trialMessage.decode(request).flipped);
      return resultMessage.encode({
        passes: isFaultless(mistakes),
        mistakes,
      });
    }
    const { proofs, tuples } = proofRequestMessage.decode(request);
    return graphMessage.encode(await (proofs === "all" ? engine.allProofs(tuples) : engine.oneProof(tuples)));
  };
  return (request) =>
    reply(request).catch((error: unknown) => {
      if (error instanceof LimitError) return limitMessage.encode({ limit: error.limit, message: error.message });
      throw error;
    });
}
