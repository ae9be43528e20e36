import { on } from "node:events";
import type { Duplex } from "node:stream";
import { MessagePort } from "node:worker_threads";
import { type Diagnostic, InputError, LimitError } from "@backout/datalog/model";
import { message, nameOf, ProtocolError } from "./codec.js";
import type { Parcel, Port } from "./service.js";
import { receiveMessages, sendMessage } from "./stream.js";

/** One end of a way to another thread, or to another process. */
export type Channel = MessagePort | Duplex;

/** An error, whose class would not cross. */
interface Failure {
  readonly name: string;
  readonly message: string;
  readonly limit?: LimitError["limit"];
  readonly diagnostics?: readonly Diagnostic[];
}

const failureMessage = message<Failure>("failure");

/** Passes the requests that arrive on a channel to a port, until the channel is closed. */
export async function serveOn(channel: Channel, port: Port): Promise<void> {
  for await (const request of arrivals(channel)) await send(channel, await port.request(request).catch(failureOf));
}

/** The port that is served at the other end of a channel. */
export function portOn(channel: Channel): Port {
  const replies = arrivals(channel);
  return {
    shares: channel instanceof MessagePort ? "memory" : "nothing",
    async request(parcel) {
      const [{ done, value }] = await Promise.all([replies.next(), send(channel, parcel)]);
      if (done) throw new ProtocolError(`the other end has closed without a reply to "${nameOf(parcel.bytes)}"`);
      return unlessFailure(value);
    },
  };
}

async function send(channel: Channel, parcel: Parcel): Promise<void> {
  if (channel instanceof MessagePort) channel.postMessage(parcel, [parcel.bytes.buffer as ArrayBuffer]);
  else await sendMessage(channel, parcel.bytes);
}

async function* arrivals(channel: Channel): AsyncGenerator<Parcel, void> {
  if (channel instanceof MessagePort) for await (const [it] of on(channel, "message", { close: ["close"] })) yield it;
  else for await (const bytes of receiveMessages(channel)) yield { bytes };
}

/** The reply that stands for an error. A store that is full has met a limit. */
export function failureOf(error: unknown): Parcel {
  const { name, message, diagnostics, limit = name === "CapacityError" ? "memory" : undefined } = error as Failure;
  return { bytes: failureMessage.encode({ name, message, limit, diagnostics }) };
}

/** Throws the error that a reply stands for, if it is a failure. */
export function unlessFailure(reply: Parcel): Parcel {
  if (nameOf(reply.bytes) !== "failure") return reply;
  const { name, message, limit, diagnostics } = failureMessage.decode(reply.bytes);
  if (limit) throw new LimitError(limit, message);
  if (diagnostics) throw new InputError(diagnostics);
  throw name === "ProtocolError" ? new ProtocolError(message) : Object.assign(new Error(message), { name });
}
