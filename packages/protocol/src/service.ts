import { channel } from "node:diagnostics_channel";
import { setImmediate } from "node:timers/promises";
import { message, nameOf, ProtocolError } from "./codec.js";

/** A message, and what goes beside it unencoded: shared buffers within a process, and any object within a thread. */
export interface Parcel {
  readonly bytes: Uint8Array;
  readonly beside?: unknown;
}

/** Where a package serves its calls. It takes one at a time. */
export interface Port {
  /** What the two ends have in common. */
  readonly shares: "thread" | "memory" | "nothing";
  request(parcel: Parcel): Promise<Parcel>;
}

/** Each call takes one map of plain data, and gives one. Only its field `beside` is not encoded. */
type Handlers<Calls> = { [Name in keyof Calls]: (request: never) => Promise<object | undefined> };

export interface Service<Calls> {
  /** A port on this thread. */
  serve(handlers: Calls): Port;
  client(port: Port): Calls;
}

const replyMessage = message<object>("reply");
/** Is given the bytes of each request that this thread sends. */
const requests = channel("backout:request");

const TURN_MS = 20;
let lastTurn = 0;

/** Declares the calls of a package. A request is the message `PACKAGE.CALL`, and what it gives is a `reply`. */
export function service<Calls extends Handlers<Calls>>(
  owner: string,
  names: readonly (keyof Calls & string)[],
): Service<Calls> {
  const calls = new Map(names.map((name) => [`${owner}.${name}`, { name, kind: message<object>(`${owner}.${name}`) }]));
  return {
    serve: (handlers) => ({
      shares: "thread",
      async request(parcel) {
        const call = calls.get(nameOf(parcel.bytes) ?? "");
        if (call === undefined) throw new ProtocolError(`${owner} has no call "${nameOf(parcel.bytes)}"`);
        return wrap(replyMessage, await handlers[call.name](unwrap(call.kind, parcel) as never));
      },
    }),
    client(port) {
      const stubs = Array.from(calls.values(), ({ name, kind }) => [
        name,
        async (request: object) => {
          const parcel = wrap(kind, request);
          requests.publish(parcel.bytes);
          await shareThread();
          const reply = await port.request(parcel);
          await shareThread();
          return unwrap(replyMessage, reply);
        },
      ]);
      return Object.fromEntries(stubs);
    },
  };
}

/** Requests on one thread follow each other as microtasks, so the event loop would not run between them. */
async function shareThread(): Promise<void> {
  if (performance.now() - lastTurn < TURN_MS) return;
  await setImmediate();
  lastTurn = performance.now();
}

function wrap(kind: typeof replyMessage, { beside, ...body }: { readonly beside?: unknown } = {}): Parcel {
  return { bytes: kind.encode(body), beside };
}

function unwrap(kind: typeof replyMessage, { bytes, beside }: Parcel): object {
  return beside === undefined ? kind.decode(bytes) : { ...kind.decode(bytes), beside };
}

/** Clocks differ between threads, so a request has the seconds that are left, and no deadline. */
export function secondsUntil(deadline: number | undefined): number | undefined {
  return deadline === undefined ? undefined : Math.max(0, deadline - performance.now()) / 1000;
}

/** On the clock of `performance.now()`. */
export function deadlineIn(seconds: number | undefined): number | undefined {
  return seconds === undefined ? undefined : performance.now() + 1000 * seconds;
}
