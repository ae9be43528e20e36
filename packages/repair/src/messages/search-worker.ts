import type { MessagePort } from "node:worker_threads";
import { LimitError } from "@backout/datalog/model";
import { isStopped } from "@backout/pool/internal";
import { limitMessage, ProtocolError } from "@backout/protocol";
import { CapacityError } from "@backout/store";
import { asRefusal } from "@backout/store/internal";
import { type SearchMessages, search } from "./search.js";

export interface SearchTask extends SearchMessages {
  /** Requests and headway go out by it, and replies come in. */
  readonly port: MessagePort;
  /** The caller sets this to 1, and closes the port, when it wants the answer no more. */
  readonly stop: Int32Array;
  /** When the question was put, on the clock of `Date.now()`. */
  readonly start: number;
}

/** An `answer` or a `limit` message, or why the messages cannot be read. An error would lose its class on the way. */
export type SearchReply = { readonly message: Uint8Array } | { readonly refusal: string };

export default async function searchOnWorker({ port, stop, start, ...messages }: SearchTask): Promise<SearchReply> {
  const checkLimits = (): void => {
    if (isStopped(stop)) throw new Error("the search was stopped");
  };
  let waiting: { resolve(reply: Uint8Array): void; reject(error: Error): void } | undefined;
  port.on("message", (reply: Uint8Array) => waiting?.resolve(reply));
  port.on("close", () => waiting?.reject(new Error("the search was stopped")));
  const exchange = (request: Uint8Array): Promise<Uint8Array> =>
    new Promise((resolve, reject) => {
      checkLimits();
      waiting = { resolve, reject };
      port.postMessage(request);
    });
  try {
    const hooks = { exchange, checkLimits, onHeadway: (message: Uint8Array) => port.postMessage(message) };
    return { message: await search(messages, hooks, performance.now() - (Date.now() - start)) };
  } catch (thrown) {
    const error = asRefusal(thrown);
    if (error instanceof ProtocolError) return { refusal: error.message };
    if (!(error instanceof LimitError || error instanceof CapacityError)) throw error;
    return {
      message: limitMessage.encode({
        limit: error instanceof LimitError ? error.limit : "memory",
        message: error.message,
      }),
    };
  } finally {
    port.close();
  }
}
