import { createHash } from "node:crypto";
import { MOST_MESSAGE_BYTES, oversized, ProtocolError } from "./codec.js";

/**
 * Between processes a message travels as the msgpack array `[digest, message]`: a `bin 8` with its SHA-256, and a `bin 32`.
 * So a reader knows its size before it takes any memory, and tells a flipped bit in a column from a value.
 */
const START = Buffer.of(0x92, 0xc4, 32);
const BIN_32 = 0xc6;
const LENGTH_AT = START.length + 32 + 1;
const HEAD_BYTES = LENGTH_AT + 4;

/** Resolves once the stream has taken the message. */
export function sendMessage(stream: NodeJS.WritableStream, message: Uint8Array): Promise<void> {
  const head = Buffer.concat([START, digestOf(message), Buffer.of(BIN_32, 0, 0, 0, 0)]);
  head.writeUInt32BE(message.length, LENGTH_AT);
  stream.write(head);
  return new Promise((resolve, reject) => {
    stream.write(message, (error) => (error ? reject(error) : resolve()));
  });
}

/** The messages that `sendMessage` has written to a pipe, a socket or a file. */
export async function* receiveMessages(
  stream: AsyncIterable<Uint8Array>,
  { maxBytes = MOST_MESSAGE_BYTES }: { readonly maxBytes?: number } = {},
): AsyncGenerator<Uint8Array, void> {
  const head = Buffer.alloc(HEAD_BYTES);
  let [target, filled]: [Uint8Array, number] = [head, 0];
  for await (let chunk of stream) {
    while (chunk.length > 0) {
      const taken = Math.min(chunk.length, target.length - filled);
      target.set(chunk.subarray(0, taken), filled);
      [chunk, filled] = [chunk.subarray(taken), filled + taken];
      if (filled < target.length) continue;
      filled = 0;
      if (target === head) target = new Uint8Array(lengthIn(head, Math.min(maxBytes, MOST_MESSAGE_BYTES)));
      else if (digestOf(target).equals(head.subarray(START.length, LENGTH_AT - 1))) {
        yield target;
        target = head;
      } else throw new ProtocolError("a message is damaged: it does not match its digest");
    }
  }
  if (target !== head || filled > 0) throw new ProtocolError("the stream ends within a message");
}

function lengthIn(head: Buffer, most: number): number {
  if (!START.equals(head.subarray(0, START.length)) || head[LENGTH_AT - 1] !== BIN_32)
    throw new ProtocolError("the stream has something other than a message, such as printed text");
  const length = head.readUInt32BE(LENGTH_AT);
  if (length > most) throw oversized(undefined, length, most);
  return length;
}

function digestOf(bytes: Uint8Array): Buffer {
  return createHash("sha256").update(bytes).digest();
}
